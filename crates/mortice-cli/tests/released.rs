//! The commands and flags of the last release.

use std::process::Command;

#[test]
fn each_released_command_still_offers_its_flags() {
    for line in include_str!("../../../xtask/released/flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_mortice")).args([command, "--help"]).output().unwrap();
        assert!(output.status.success(), "{command}");
        let help = String::from_utf8(output.stdout).unwrap();
        let words: Vec<&str> = help.split(|letter: char| letter != '-' && !letter.is_alphanumeric()).collect();
        flags.split(' ').for_each(|flag| assert!(words.contains(&flag), "{command} has lost {flag}"));
    }
}
