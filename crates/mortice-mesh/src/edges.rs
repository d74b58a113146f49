use glam::DVec3;

use crate::Mesh;

/// An edge that triangles use more often in one direction than in the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenEdge {
    /// Its ends, in the direction that is used more often.
    pub vertices: [u32; 2],
    /// The position of its middle.
    pub position: DVec3,
    /// How many more times: 1 on the rim of a hole, 2 beside a flipped triangle.
    pub excess: u32,
}

impl Mesh {
    /// Whether each edge, by vertex index, is used equally often in both directions.
    pub fn is_closed(&self) -> bool {
        self.open_edges().is_empty()
    }

    /// The edges, by vertex index, that keep the mesh from being closed.
    pub fn open_edges(&self) -> Vec<OpenEdge> {
        let sides = self.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).filter(|(a, b)| a != b);
        let mut sides: Vec<_> = sides.map(|(a, b)| (a.min(b), a.max(b), if a < b { 1 } else { -1 })).collect();
        sides.sort_unstable();
        let edges = sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter_map(|uses| {
            let ((low, high, _), balance) = (uses[0], uses.iter().map(|side| side.2).sum::<i32>());
            (balance != 0).then(|| OpenEdge {
                vertices: if balance > 0 { [low, high] } else { [high, low] },
                position: self.positions()[low as usize].midpoint(self.positions()[high as usize]),
                excess: balance.unsigned_abs(),
            })
        });
        edges.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_triangle_leaves_three_open_edges() {
        let cube = Mesh::cuboid(DVec3::ZERO, DVec3::ONE);
        assert!(cube.is_closed());
        let open = Mesh::new(cube.positions().to_vec(), cube.triangles()[1..].to_vec()).open_edges();
        assert_eq!(open.iter().map(|edge| edge.vertices).collect::<Vec<_>>(), [[2, 0], [0, 3], [3, 2]]);
    }
}
