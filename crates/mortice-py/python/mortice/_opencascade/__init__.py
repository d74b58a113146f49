"""The bridge to an OpenCASCADE that runs in this process, through its bindings OCP."""
