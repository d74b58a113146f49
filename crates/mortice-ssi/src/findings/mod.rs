//! What a method hands over: pieces of curves and point contacts, each true by itself but not yet joined.
//!
//! Every piece has been clipped to both sheets, and is a polyline within the deflection of a path that can still be
//! evaluated exactly.

mod clip;
pub(crate) mod overlap;
pub(crate) mod pair;
pub(crate) mod piece;
pub(crate) mod sampling;

use std::sync::Arc;

use pair::{BORDERS, MAX_GAP, Pair};
use piece::{CurvePiece, Path, PointContact, Rank};
use sampling::sample;

use crate::result::{ContactKind, Unsettled};

/// A piece that stays within this share of the tolerance of its start has no length but for rounding.
const POLE_SPREAD: f64 = 0.01;

/// Pieces and point contacts, which may repeat each other.
#[derive(Default)]
pub(crate) struct Findings<'a> {
    pub(crate) pieces: Vec<CurvePiece<'a>>,
    pub(crate) point_contacts: Vec<PointContact>,
    /// Why they are not complete, if a piece could not be clipped.
    pub(crate) unsettled: Option<Unsettled>,
}

impl<'a> FromIterator<Self> for Findings<'a> {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.append(part));
        all
    }
}

impl<'a> Findings<'a> {
    pub fn append(&mut self, mut other: Self) {
        self.pieces.append(&mut other.pieces);
        self.point_contacts.append(&mut other.point_contacts);
        self.unsettled = self.unsettled.take().or(other.unsettled);
    }

    /// Adds `contact` if the sheets meet there. It may be found beyond their borders, by as much as its radius.
    pub fn add_point_contact(&mut self, pair: Pair<'_>, mut contact: PointContact) {
        let radius = contact.radius.max(contact.common.width);
        let is_out = |border: usize| {
            // Depths are capped at the horizon, so that must lie beyond the limit that is tested.
            pair.margin(border, &contact.common, 2.0 * radius)
                .is_some_and(|margin| margin.depth < -radius - margin.slack)
        };
        if BORDERS.into_iter().any(is_out) {
            return;
        }
        pair.clamp(&mut contact.common);
        if contact.common.gap <= MAX_GAP * pair.limits.tolerance {
            self.point_contacts.push(contact);
        }
    }

    /// Adds the parts of `path` that are on both sheets.
    pub fn trace(&mut self, pair: Pair<'_>, path: Arc<dyn Path + 'a>, contact: ContactKind, loose: [bool; 2]) {
        if self.unsettled.is_some() {
            return;
        }
        let mut pieces = vec![CurvePiece { samples: sample(&*path, pair.limits.deflection), path, contact, loose }];
        for border in BORDERS {
            let mut touches = Vec::new();
            for piece in std::mem::take(&mut pieces) {
                match clip::inside(pair, border, piece, &mut touches) {
                    Ok(parts) => pieces.extend(parts),
                    Err(unsettled) => self.unsettled = Some(unsettled),
                }
            }
            touches.into_iter().for_each(|touch| self.add_touch(pair, touch));
        }
        for mut piece in pieces {
            piece.samples.iter_mut().for_each(|(_, common)| pair.clamp(common));
            let common = piece.samples[0].1;
            // Along a pole, a whole branch in the parameters is one point in space.
            if piece
                .samples
                .iter()
                .all(|other| other.1.point.distance(common.point) <= POLE_SPREAD * pair.limits.tolerance)
            {
                self.point_contacts.push(PointContact { common, radius: 0.0, rank: Rank::Touch });
            } else {
                self.pieces.push(piece);
            }
        }
    }

    fn add_touch(&mut self, pair: Pair<'_>, touch: PointContact) {
        let count = self.point_contacts.len();
        self.add_point_contact(pair, PointContact { radius: 0.0, ..touch });
        self.point_contacts[count..].iter_mut().for_each(|contact| contact.radius = touch.radius);
    }
}
