import os, types

T = types.SimpleNamespace(
    noise=0.2,
    theat=0.1,
    pen=0.7,
    force=0.2,
    ball=12,
    shun=1.0,
    pheat=0.1,
    depth=6,
    budget=300,
    width=7,
    slope=0.1,
    swap=0.3,
    toll=0.4,
    grow=0.15,
    pi=1.0,
    base=1.0,
)
for item in os.environ.get("TUNE", "").split():
    name, value = item.split("=")
    setattr(T, name, type(getattr(T, name))(value))
