use glam::DVec3;

use crate::Mesh;
use crate::fans::hash;

/// An edge that triangles use more often in one direction than in the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenEdge {
    /// Its ends, in the direction that is used more often.
    pub vertices: [u32; 2],
    /// The position of its middle.
    pub position: DVec3,
    /// How many more times: 1 on the boundary of a hole, 2 beside a flipped triangle.
    pub excess: u32,
}

impl Mesh {
    /// Whether each edge, by vertex index, is used equally often in both directions.
    ///
    /// It builds no table of edges. The two directions are matched by a sum of hashes, which misses once in 2^64 times.
    pub fn is_closed(&self) -> bool {
        let code = |from: u32, to: u32| edge_hash(from, to).wrapping_mul(from.cmp(&to) as i64 as u64);
        let codes =
            self.triangles().iter().map(|&[a, b, c]| code(a, b).wrapping_add(code(b, c)).wrapping_add(code(c, a)));
        codes.fold(0, u64::wrapping_add) == 0
    }

    /// Whether each edge, by vertex index, is used exactly once in each direction.
    pub fn is_manifold(&self) -> bool {
        let (mut imbalance, mut repeats_vertex) = (0u64, false);
        // One bit for each edge that leaves a vertex upwards. Only where bits collide can an edge be repeated.
        let (mut seen, mut suspects) = (vec![0u64; self.positions().len()], Vec::new());
        for &[a, b, c] in self.triangles() {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let code = edge_hash(from, to);
                let rises = u64::from(from < to).wrapping_neg();
                imbalance = imbalance.wrapping_add(code & rises).wrapping_sub(code & !rises);
                repeats_vertex |= from == to;
                // A Bloom filter of 64 bits for each vertex, with three bits for each edge.
                let bits = (1 << (code & 63) | 1 << (code >> 6 & 63) | 1 << (code >> 12 & 63)) & rises;
                if (seen[from as usize] & bits == bits) & (bits != 0) {
                    suspects.push((from, to));
                }
                seen[from as usize] |= bits;
            }
        }
        drop(seen);
        let mut is_suspect = vec![false; self.positions().len()];
        suspects.drain(..).for_each(|(from, _)| is_suspect[from as usize] = true);
        for &[a, b, c] in self.triangles() {
            if is_suspect[a as usize] | is_suspect[b as usize] | is_suspect[c as usize] {
                suspects.extend([(a, b), (b, c), (c, a)]);
            }
        }
        suspects.sort_unstable();
        imbalance == 0 && !repeats_vertex && suspects.windows(2).all(|pair| pair[0] != pair[1])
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

/// The same in both directions.
fn edge_hash(from: u32, to: u32) -> u64 {
    hash(u64::from(from.min(to)) << 32 | u64::from(from.max(to)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cubes_on_a_common_edge_are_closed_but_not_manifold() {
        let mut cubes = Mesh::cuboid(DVec3::ZERO, DVec3::ONE);
        assert!(!Mesh::new(cubes.positions().to_vec(), cubes.triangles()[1..].to_vec()).is_manifold());
        cubes.append(&Mesh::cuboid(DVec3::new(1.0, 1.0, 0.0), DVec3::new(2.0, 2.0, 1.0)));
        assert!(cubes.is_manifold() && cubes.welded().is_closed() && !cubes.welded().is_manifold());
    }

    #[test]
    fn a_missing_triangle_leaves_three_open_edges() {
        let cube = Mesh::cuboid(DVec3::ZERO, DVec3::ONE);
        assert!(cube.is_closed());
        let open = Mesh::new(cube.positions().to_vec(), cube.triangles()[1..].to_vec()).open_edges();
        assert_eq!(open.iter().map(|edge| edge.vertices).collect::<Vec<_>>(), [[2, 0], [0, 3], [3, 2]]);
    }
}
