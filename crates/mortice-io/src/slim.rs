//! The build of the npm package, which is downloaded, and so leaves some formats out.

/// Whether this is that build. It is no cargo feature, because those may only add.
pub const IS_SLIM: bool = option_env!("MORTICE_SLIM_BUILD").is_some();

/// The refusal of a format that is left out.
pub const LEFT_OUT: &str = "this build leaves out 3MF, glTF, .brep and .csg: convert with the `mortice` command";
