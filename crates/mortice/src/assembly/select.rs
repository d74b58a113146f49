//! Picking parts by name.

use mortice_io::text::quoted;
use wildmatch::WildMatch;

use super::parts::{Step, shown_name};
use super::{Assembly, Content, Part};
use crate::Error;

impl Assembly {
    /// Just the parts that any of the patterns picks, in their groups and places. Each pattern must pick some.
    ///
    /// A pattern is the name of a part, of an instance or of a group that holds it, or several steps of a
    /// [path](Part::path), such as `hinge[2]/screw`. In a name, `*` stands for any letters and `?` for one.
    pub fn select(&self, patterns: &[impl AsRef<str>]) -> Result<Self, Error> {
        let parts = self.parts();
        let mut is_picked = vec![false; parts.len()];
        for text in patterns.iter().map(AsRef::as_ref) {
            let pattern = Pattern::new(text);
            let mut picked = (0..parts.len()).filter(|&index| pattern.picks(&parts[index])).peekable();
            picked.peek().ok_or_else(|| no_such_part(text, &parts))?;
            picked.for_each(|index| is_picked[index] = true);
        }
        Ok(self.edited(is_picked.into_iter().map(|is_picked| if is_picked { Edit::Keep } else { Edit::Remove })))
    }

    /// The assembly after an edit of each of its [parts](Self::parts). Groups in which nothing changes stay shared.
    pub(super) fn edited(&self, mut edits: impl Iterator<Item = Edit>) -> Self {
        self.after(&mut edits).unwrap_or_else(|| self.redefined(Content::Members(Vec::new())))
    }

    fn after(&self, edits: &mut impl Iterator<Item = Edit>) -> Option<Self> {
        let Content::Members(before) = &self.definition.content else {
            return match edits.next()? {
                Edit::Keep => Some(self.clone()),
                Edit::Remove => None,
                Edit::Replace(solid) => Some(self.redefined(Content::Solid(solid))),
            };
        };
        let members: Vec<Self> = before.iter().filter_map(|member| member.after(edits)).collect();
        if members.iter().map(Self::identity).eq(before.iter().map(Self::identity)) {
            return Some(self.clone());
        }
        (!members.is_empty()).then(|| self.redefined(Content::Members(members)))
    }
}

/// What becomes of one use of a part.
pub(super) enum Edit {
    Keep,
    Remove,
    /// It becomes a part of its own, with this solid in its own coordinates.
    Replace(crate::Solid),
}

struct Pattern {
    /// For a name that has a slash in it.
    whole: WildMatch,
    /// Last first.
    steps: Vec<WildMatch>,
}

impl Pattern {
    fn new(text: &str) -> Self {
        Self { whole: WildMatch::new(text), steps: text.rsplit('/').map(WildMatch::new).collect() }
    }

    fn picks(&self, part: &Part) -> bool {
        let ends_at = |last: &Step| {
            let mut steps = last.upwards();
            self.steps.iter().all(|pattern| steps.next().is_some_and(|step| is_named(step, pattern)))
        };
        let has_slash = self.steps.len() > 1;
        part.step.upwards().any(|step| ends_at(step) || has_slash && is_named(step, &self.whole))
            || has_slash && self.whole.pattern() == part.path()
    }
}

fn is_named(step: &Step, pattern: &WildMatch) -> bool {
    let Some(segment) = step.segment() else { return false };
    let names = [Some(segment.as_str()), Some(shown_name(&step.instance)), step.instance.instance_name()];
    names.into_iter().flatten().any(|name| pattern.matches(name))
}

fn no_such_part(pattern: &str, parts: &[Part]) -> Error {
    /// Names are compared by this many letters, since that takes quadratic time.
    const COMPARED: usize = 64;
    let start = |name: &str| name.chars().take(COMPARED).flat_map(char::to_lowercase).collect::<String>();
    let names = parts.iter().flat_map(|part| part.step.upwards()).filter_map(|step| step.instance.name());
    let names: std::collections::BTreeSet<&str> = names.collect();
    let nearest = names.into_iter().min_by_key(|name| strsim::damerau_levenshtein(&start(name), &start(pattern)));
    let hint = nearest.map(|name| format!("; the nearest name is {}", quoted(name.as_bytes())));
    Error::Argument(format!("no part is called {}{}", quoted(pattern.as_bytes()), hint.unwrap_or_default()))
}
