//! What `clash` found, as a table and as JSON.

use mortice::{Clash, ClashKind};
use serde::Serialize;

use crate::report::Seconds;
use crate::words::{counted, escaped, point, rounded};

/// Pairs printed for a person to read.
const PAIRS_SHOWN: usize = 200;

#[derive(Serialize)]
pub struct ClashReport {
    kind: &'static str,
    parts: usize,
    /// The largest first.
    overlaps: Vec<Pair>,
    contacts: Vec<Pair>,
    undecided: Vec<Pair>,
    pub warnings: Vec<String>,
    seconds: Seconds,
    #[serde(skip)]
    pub may_overlap: bool,
}

#[derive(Serialize)]
struct Pair {
    parts: [String; 2],
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    volume: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    bounds: [[f64; 3]; 2],
}

impl ClashReport {
    pub fn new(parts: usize, clashes: &[Clash], warnings: Vec<String>, seconds: Seconds) -> Self {
        let (mut overlaps, mut contacts, mut undecided) = (Vec::new(), Vec::new(), Vec::new());
        for clash in clashes {
            let (list, kind, volume, cause) = match &clash.kind {
                ClashKind::Overlap(shared) => (&mut overlaps, "overlap", Some(shared.volume()), None),
                ClashKind::FaceContact => (&mut contacts, "face", None, None),
                ClashKind::CurveContact => (&mut contacts, "curve", None, None),
                ClashKind::PointContact => (&mut contacts, "point", None, None),
                ClashKind::PossibleContact(cause) => (&mut undecided, "contact", None, Some(cause.clone())),
                ClashKind::PossibleOverlap(cause) => (&mut undecided, "overlap", None, Some(cause.clone())),
                _ => unreachable!("the command is built with its library"),
            };
            let (parts, bounds) = (clash.parts.each_ref().map(|part| part.path()), clash.bounds.map(Into::into));
            list.push(Pair { parts, kind, volume, cause, bounds });
        }
        overlaps.sort_by(|a, b| b.volume.unwrap_or(0.0).total_cmp(&a.volume.unwrap_or(0.0)));
        let may_overlap = overlaps.iter().chain(&undecided).any(|pair| pair.kind == "overlap");
        Self { kind: "clash", parts, overlaps, contacts, undecided, warnings, seconds, may_overlap }
    }

    /// The counts, and a line for each pair.
    pub fn table(&self) -> String {
        let (overlaps, contacts) = (counted(self.overlaps.len(), "overlap"), counted(self.contacts.len(), "contact"));
        let open =
            if self.undecided.is_empty() { String::new() } else { format!(", {} undecided", self.undecided.len()) };
        let mut lines = vec![format!("{}: {overlaps}, {contacts}{open}", counted(self.parts, "part"))];
        let all = self.overlaps.iter().chain(&self.undecided).chain(&self.contacts);
        let group = common_group(all.clone().take(PAIRS_SHOWN).flat_map(|pair| &pair.parts));
        lines[0].extend(group.strip_suffix('/').map(|group| format!(", in {}", escaped(group))));
        let rows: Vec<[String; 4]> = all.clone().take(PAIRS_SHOWN).map(|pair| pair.row(group)).collect();
        let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        lines.extend(
            rows.iter().map(|[first, second, how, place]| format!("  {first:a$}  {second:b$}  {how:c$}  {place}")),
        );
        let hidden = all.count() - rows.len();
        lines.extend((hidden > 0).then(|| format!("  and {hidden} more; --json lists them all")));
        lines.join("\n")
    }
}

/// The start that all the paths have, up to a slash.
fn common_group<'a>(mut paths: impl Iterator<Item = &'a String>) -> &'a str {
    let parent = |path: &'a str| &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let mut group = paths.next().map_or("", |first| parent(first));
    for path in paths {
        while !path.starts_with(group) {
            group = parent(&group[..group.len() - 1]);
        }
    }
    group
}

impl Pair {
    /// `group` is left out of the paths.
    fn row(&self, group: &str) -> [String; 4] {
        // A section's curves may overshoot by the tolerance, which is no news.
        let noise = 1e-5 * self.bounds.as_flattened().iter().fold(f64::MIN_POSITIVE, |most, at| at.abs().max(most));
        let step = 10f64.powf(noise.log10().ceil());
        let [min, max] = self.bounds.map(|corner| point(corner.map(|at| (at / step).round() * step)));
        let [first, second] = self.parts.each_ref().map(|path| escaped(&path[group.len()..]));
        let place = if min == max { format!("at {min}") } else { format!("from {min} to {max}") };
        match (self.volume, &self.cause) {
            (Some(volume), _) => [first, second, format!("overlap of {} mm³", rounded(volume)), place],
            (_, Some(cause)) => [first, second, format!("possible {}", self.kind), cause.clone()],
            _ => [first, second, format!("{} contact", self.kind), place],
        }
    }
}
