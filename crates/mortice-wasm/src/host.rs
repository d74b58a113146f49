//! The calls that the kernel makes to `js/host.ts` while it works.

use mortice::Progress;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "../dist/host.js")]
extern "C" {
    /// Throws if the call should end.
    fn poll();

    fn progressed(task: &str, done: usize, total: usize);

    fn panicked(message: &str);
}

/// A panic ends in a trap, which says nothing of its cause. So the host is told first.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

/// Whether the kernel's checkpoints ask the host if they should go on.
#[wasm_bindgen(js_name = setPolling)]
pub fn set_polling(is_polling: bool) {
    mortice_parallel::poll_with(is_polling.then_some(poll));
}

pub fn report(progress: Progress) {
    progressed(&progress.task.to_string(), progress.done, progress.total);
}
