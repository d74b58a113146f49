//! A program written against the last release. It uses each public item, so it builds only while all of them work.
//!
//! `record.py` writes it, and the lists that the tests of the command and of the Python module read.

#[rustfmt::skip]
#[allow(warnings, clippy::all, reason = "it is generated, and never run")]
mod client;
