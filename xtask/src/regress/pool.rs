//! Hands cases to long-lived workers. They are processes because a thread that hangs cannot be stopped.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use super::Arguments;
use super::case::Case;
use super::verdict::{Outcome, Verdict};
use super::worker::VERDICT_MARK;
use crate::Result;

/// The verdict of each case, in order.
pub fn run(cases: &[Case], arguments: &Arguments) -> Result<Vec<Verdict>> {
    let cores = thread::available_parallelism()?.get();
    let jobs = arguments.jobs.map_or(cores, Into::into).min(cases.len());
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, Verdict)>> {
        let (mut verdicts, mut idle) = (Vec::new(), None);
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(case) = cases.get(index) else { return Ok(verdicts) };
            let mut worker = idle.take().map_or_else(|| Worker::start(cores.div_ceil(jobs)), Ok)?;
            let verdict = worker.judge(case, arguments.timeout)?;
            idle = (!matches!(verdict.outcome, Outcome::Timeout | Outcome::Crash)).then_some(worker);
            verdicts.push((index, verdict));
        }
    };
    let batches = thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().expect("cases panic in workers, not here"))
            .collect::<Result<Vec<_>>>()
    })?;
    let mut verdicts = batches.concat();
    verdicts.sort_by_key(|(index, _)| *index);
    Ok(verdicts.into_iter().map(|(_, verdict)| verdict).collect())
}

struct Worker {
    process: Child,
    verdicts: Receiver<String>,
}

impl Worker {
    fn start(threads: usize) -> Result<Self> {
        let mut command = Command::new(env::args_os().next().ok_or("this program has no name")?);
        command.args(env::args_os().skip(1)).arg("--worker").stdin(Stdio::piped()).stdout(Stdio::piped());
        if env::var_os("RAYON_NUM_THREADS").is_none() {
            command.env("RAYON_NUM_THREADS", threads.to_string());
        }
        let mut process = command.spawn()?;
        let output = BufReader::new(process.stdout.take().ok_or("the worker has no output")?);
        let (sender, verdicts) = mpsc::channel();
        thread::spawn(move || {
            for line in output.lines().map_while(std::io::Result::ok).filter(|line| !line.is_empty()) {
                match line.strip_prefix(VERDICT_MARK) {
                    Some(verdict) => drop(sender.send(verdict.to_owned())),
                    None => println!("{line}"),
                }
            }
        });
        Ok(Self { process, verdicts })
    }

    fn judge(&mut self, case: &Case, seconds: u64) -> Result<Verdict> {
        writeln!(self.process.stdin.as_mut().ok_or("the worker has no input")?, "{}", serde_json::to_string(case)?)?;
        Ok(match self.verdicts.recv_timeout(Duration::from_secs(seconds)) {
            Ok(verdict) => serde_json::from_str(&verdict)?,
            Err(RecvTimeoutError::Timeout) => {
                Verdict::new(Outcome::Timeout, "time", format!("no answer in {seconds} s"))
            }
            Err(RecvTimeoutError::Disconnected) => Verdict::new(Outcome::Crash, "abort", self.process.wait()?),
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
