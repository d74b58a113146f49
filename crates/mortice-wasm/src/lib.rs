//! The WebAssembly module of the npm package. Only the TypeScript in `js` calls it, and checks every argument's type first.
#![cfg(target_family = "wasm")]

#[cfg(not(target_feature = "simd128"))]
compile_error!("SIMD is off: build in crates/mortice-wasm without RUSTFLAGS, or add -Ctarget-feature=+simd128 to them");

mod arrays;
mod error;
mod host;
mod lists;
mod options;
mod solid;
