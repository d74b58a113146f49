//! The scene on standard input, which the operand `-` stands for.

use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use mortice::{Error, Options, Scene};

/// What messages call it. It has no folder, so relative paths start at the current one.
const NAME: &str = "<stdin>";

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// It is read once, however many operands stand for it.
pub fn scene(options: &Options) -> Result<Scene, Error> {
    static BYTES: OnceLock<io::Result<Vec<u8>>> = OnceLock::new();
    let bytes = BYTES.get_or_init(|| {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    });
    let bytes = bytes.as_ref().map_err(|error| Error::Argument(format!("{NAME}: cannot read it: {error}")))?;
    Scene::from_json_bytes(bytes, NAME, options)
}
