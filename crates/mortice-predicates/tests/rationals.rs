//! Every predicate against big rationals, on lattices that are exact, nudged by one bit, skewed, tiny and huge.

use dashu::rational::RBig;
use glam::{DVec3, dvec3};
use mortice_predicates::{Plane, Point, Projection, Sign, orient2d, orient3d};

type Vector = [RBig; 3];

fn rational(position: &DVec3) -> Vector {
    position.to_array().map(|value| RBig::try_from(value).unwrap())
}

fn minus(a: &Vector, b: &Vector) -> Vector {
    [0, 1, 2].map(|axis| &a[axis] - &b[axis])
}

fn dot(a: &Vector, b: &Vector) -> RBig {
    &a[0] * &b[0] + &a[1] * &b[1] + &a[2] * &b[2]
}

fn cross(a: &Vector, b: &Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(u, v)| &a[u] * &b[v] - &a[v] * &b[u])
}

fn sign(value: &RBig) -> Sign {
    [Sign::Negative, Sign::Zero, Sign::Positive][(value.cmp(&RBig::ZERO) as i8 + 1) as usize]
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn lattice(&mut self, kind: usize) -> Vec<DVec3> {
        let mut point = || {
            let point = DVec3::from_array([0; 3].map(|_| self.below(3) as f64));
            match kind % 6 {
                0 => point,
                1 => (point + 1.0).map(|value| if value == 2.0 && point.x == 0.0 { value.next_up() } else { value }),
                2 => point * 0.1 + 1000.3,
                3 => dvec3(0.6, 0.8, 0.1) * point.x + dvec3(-0.8, 0.6, 0.3) * point.y + DVec3::Z * point.z,
                4 => point * 1.1e-120,
                _ => point * dvec3(1.1e110, 1e-9, 3e60),
            }
        };
        (0..9).map(|_| point()).collect()
    }

    /// A plane, its normal and its offset.
    fn plane<'a>(&mut self, lattice: &'a [DVec3]) -> (Plane<'a>, Vector, RBig) {
        loop {
            let [a, b, c] = [0; 3].map(|_| &lattice[self.below(lattice.len())]);
            let (axis, origin) = (self.below(3), rational(a));
            let (edge, unit) = (minus(&rational(b), &origin), rational(&DVec3::AXES[axis]));
            let (plane, normal) = match self.below(5) {
                0 => (Plane::level(axis, a[axis]), unit),
                1 => (Plane::wall([a, b], Projection::along(axis, true)), cross(&unit, &edge)),
                _ => (Plane::through([a, b, c]), cross(&edge, &minus(&rational(c), &origin))),
            };
            if normal.iter().any(|part| !part.is_zero()) {
                let offset = dot(&normal, &origin);
                return (plane, normal, offset);
            }
        }
    }

    fn point<'a>(&mut self, lattice: &'a [DVec3]) -> (Point<'a>, Vector) {
        loop {
            let [(p, a, r), (q, b, s), (o, c, t)] = [0; 3].map(|_| self.plane(lattice));
            let (u, v, w) = (cross(&b, &c), cross(&c, &a), cross(&a, &b));
            let weight = dot(&a, &u);
            if !weight.is_zero() {
                let exact = [0, 1, 2].map(|axis| (&u[axis] * &r + &v[axis] * &s + &w[axis] * &t) / &weight);
                return (Point::meeting([p, q, o]), exact);
            }
        }
    }
}

#[test]
fn orientations_of_positions() {
    let mut random = Random(1);
    for kind in 0..600 {
        let lattice = random.lattice(kind);
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| rational(&lattice[index]));
        let normal = cross(&minus(&b, &a), &minus(&c, &a));
        assert_eq!(orient3d(lattice[0], lattice[1], lattice[2], lattice[3]), sign(&dot(&normal, &minus(&d, &a))));
        assert_eq!(orient2d(lattice[0].truncate(), lattice[1].truncate(), lattice[2].truncate()), sign(&normal[2]));
    }
}

#[test]
fn signs_and_rounding_of_meeting_points() {
    let (mut random, mut zeros) = (Random(2), 0);
    for kind in 0..1500 {
        let lattice = random.lattice(kind);
        let [(p, a), (q, b), (r, c)] = [0; 3].map(|_| random.point(&lattice));
        let (plane, normal, offset) = random.plane(&lattice);
        let side = sign(&(dot(&normal, &a) - offset));
        zeros += usize::from(side == Sign::Zero);
        assert_eq!(plane.prepared().side(&p), side);
        assert_eq!(plane.prepared().side(&p.rounded()), side);
        assert_eq!(p.coincides(&q), a == b);
        let area = cross(&minus(&b, &a), &minus(&c, &a));
        for axis in 0..3 {
            assert_eq!(p.compare(&q, axis), sign(&(&a[axis] - &b[axis])));
            assert_eq!(Point::turn([&p, &q, &r], Projection::along(axis, true)), sign(&area[axis]));
            let distance = |value: f64| (RBig::try_from(value).unwrap() - &a[axis]).sqr();
            let nearest = p.rounded().position()[axis];
            assert!(distance(nearest) <= distance(nearest.next_up()).min(distance(nearest.next_down())));
        }
    }
    assert!(zeros > 100, "only {zeros} degenerate cases");
}
