import os, types

T = types.SimpleNamespace(
    noise=0.08, guided=0.6, focus=0.0, mom=0.05, up=1.1, down=0.95, vol=1, mix=0.0, first=0.5, last=1e-3,
    theat=0.04,
    pen=0.7,
    force=0.2,
    ball=12,
    shun=1.0,
    pheat=0.1,
    depth=8,
    budget=300,
    width=6,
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
