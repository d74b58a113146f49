//! Runs the Rust example of the project's README as a test.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
