#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod import;
