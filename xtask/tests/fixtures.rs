//! The fixture suites, and a short seeded round of fuzzing.

use std::process::Command;

#[track_caller]
fn assert_passes(task: &str) {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask")).arg(task).output().unwrap();
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{out}{errors}");
}

#[test]
fn every_case_has_its_expected_measures() {
    assert_passes("regress");
}

#[test]
fn no_mutation_makes_a_parser_panic_or_hang() {
    assert_passes("fuzz");
}
