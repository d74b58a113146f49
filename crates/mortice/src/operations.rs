//! What makes new solids, cells and curves of those that there are.

pub(crate) mod combine;
pub(crate) mod components;
pub(crate) mod fragments;
pub(crate) mod motion;
pub(crate) mod section;
pub(crate) mod slice;
pub(crate) mod split;
