//! The operations on splines in which B-rep Booleans spend most of their time.

use std::hint::black_box;

use criterion::Criterion;
use glam::{DVec2, dvec2};
use mortice_geom::{Curve, Frame, Interval, Surface, UvBox};

fn main() {
    let torus = Surface::Torus { frame: Frame::WORLD, major: 3.0, minor: 1.0 };
    let surface = Surface::Nurbs(torus.to_nurbs(torus.domain()));
    let curve: Curve = surface.iso_curve(0, 1.0);
    let (uv, cell) = (dvec2(0.8, 2.1), UvBox([Interval::new(0.5, 0.9); 2]));
    let point = surface.point(uv) + 0.01 * surface.normal(uv);

    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("surface jet", |run| run.iter(|| surface.jet(black_box(uv))));
    criterion
        .bench_function("surface foot", |run| run.iter(|| surface.foot(point, black_box(uv + DVec2::splat(0.02)))));
    criterion.bench_function("surface projection", |run| run.iter(|| surface.project(black_box(point))));
    criterion.bench_function("cell enclosure", |run| run.iter(|| surface.enclose(black_box(cell))));
    criterion.bench_function("curve jet", |run| run.iter(|| curve.jet(black_box(2.1))));
    criterion.bench_function("curve chords", |run| run.iter(|| curve.chords(black_box(Interval::TURN), 0.45)));
    criterion.final_summary();
}
