"""Classes with the interfaces of other libraries. These modules are public."""
