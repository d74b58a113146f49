//! A bare surface, which only the root of a scene can be.

use glam::DVec4;
use mortice_geom::{Knots, NurbsSurface, SplineError};
use mortice_io::ParseError;

use super::json::{Json, Located};

/// Derivatives at a smaller sine are parallel but for rounding, and span no area.
const PARALLEL_SINE: f64 = 1e-12;

/// The surface that a scene file holds, or none if its root is another kind of node.
pub(crate) fn parse(bytes: &[u8]) -> Result<Option<NurbsSurface>, ParseError> {
    let json = Json::parse(bytes)?;
    match Located::root(&json).fields(["surface"]) {
        Ok([body]) => read(&body).map(Some),
        Err(_) => Ok(None),
    }
}

fn read(body: &Located<'_>) -> Result<NurbsSurface, ParseError> {
    let [degree, knots_u, knots_v, net] = body.fields(["degree", "knots_u", "knots_v", "points"])?;
    let degrees: [usize; 2] = degree.array("numbers", |degree| match degree.number()? {
        whole if whole >= 0.0 && whole.fract() == 0.0 => Ok(whole as usize),
        other => Err(degree.error(format!("a degree must be a positive whole number, not {other}"))),
    })?;
    let rows = net.items()?;
    let columns = rows.first().map_or(Ok(0), |row| row.items().map(|points| points.len()))?;
    let mut points = Vec::new();
    for row in &rows {
        let items = row.items()?;
        if items.len() != columns {
            return Err(row.error(format!("this row has {} points, but the first has {columns}", items.len())));
        }
        for item in &items {
            let point = DVec4::from(item.array("numbers", Located::number)?);
            if point.w <= 0.0 {
                return Err(item.error(format!("a weight must be positive, not {}", point.w)));
            }
            points.push(point);
        }
    }
    let knots = |list: &Located<'_>, order: usize, count: usize| {
        let values = list.items()?.iter().map(Located::number).collect::<Result<Vec<_>, _>>()?;
        let knots = Knots::new(order, values).map_err(|error| match error {
            SplineError::Degree(_) => degree.error(error.to_string()),
            _ => list.error(error.to_string()),
        })?;
        let (found, needed) = (knots.values().len(), count + order + 1);
        if found != needed {
            return Err(list.error(format!("there are {found} knots; {count} points of degree {order} need {needed}")));
        }
        let is_inner = |knot: f64| knots.domain().start < knot && knot < knots.domain().end;
        match knots.values().chunk_by(|a, b| a == b).find(|run| run.len() > order + usize::from(!is_inner(run[0]))) {
            Some(run) => Err(list.error(format!("the knot {} is repeated too often for degree {order}", run[0]))),
            None => Ok(knots),
        }
    };
    let knots = [knots(&knots_u, degrees[0], rows.len())?, knots(&knots_v, degrees[1], columns)?];
    let surface = NurbsSurface::new(knots, points).map_err(|error| net.error(error.to_string()))?;
    let has_area = [(0.37, 0.58), (0.83, 0.21), (0.11, 0.92)].into_iter().any(|(u, v)| {
        let jet = surface.jet(surface.domain().at(u, v));
        jet.du.normalize_or_zero().cross(jet.dv.normalize_or_zero()).length() > PARALLEL_SINE
    });
    if has_area { Ok(surface) } else { Err(net.error("the surface has no area: it is a curve or a point")) }
}
