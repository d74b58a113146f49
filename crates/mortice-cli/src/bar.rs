//! The progress bar.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use mortice::Progress;

/// Work that ends sooner shows no bar, which would only flicker.
const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// A bar on standard error if that is a terminal and `wanted`, and otherwise a hidden one.
pub fn start(wanted: bool) -> ProgressBar {
    if !(wanted && io::stderr().is_terminal()) {
        return ProgressBar::hidden();
    }
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style(""));
    let late = bar.clone();
    thread::spawn(move || {
        thread::sleep(DELAY);
        late.set_style(style("{spinner} {prefix:12} [{track}] {elapsed:>3} {wide_msg}"));
        while !late.is_finished() {
            late.tick();
            thread::sleep(TICK);
        }
    });
    bar
}

pub fn show(bar: &ProgressBar, progress: Progress) {
    bar.set_prefix(progress.task.to_string());
    bar.set_length(progress.total as u64);
    bar.set_position(progress.done as u64);
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    style.with_key("track", |state: &ProgressState, out: &mut dyn std::fmt::Write| _ = out.write_str(&track(state)))
}

/// Fills as steps are done. A task of one step has no known fraction, so a block runs to and fro.
fn track(state: &ProgressState) -> String {
    const WIDTH: usize = 24;
    const BLOCK: usize = 4;
    let (gap, filled) = match state.len() {
        Some(2..) => (0, (state.fraction() * WIDTH as f32) as usize),
        _ => {
            let (ticks, room) = (state.elapsed().div_duration_f64(TICK) as usize, WIDTH - BLOCK);
            ((ticks % (2 * room)).abs_diff(room), BLOCK)
        }
    };
    format!("{:WIDTH$}", " ".repeat(gap) + &"=".repeat(filled))
}
