//! Intersection of curves and surfaces.
