"""From a name, a file or a Python object to an Instance. Private: reach it through `dckmst`."""
