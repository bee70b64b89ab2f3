//! Curves and surfaces in millimetres and radians, with no notion of a part.
//!
//! Where a function treats a surface's two parameters alike, its `axis` is 0 for u and 1 for v.

mod aabb;
mod box_tree;
mod breaks;
mod curve;
mod extent;
mod fit;
mod frame;
mod intersect;
mod least;
mod nurbs;
mod polygon;
mod project;
mod quadrature;
mod recover;
mod span;
mod surface;
mod tessellate;
pub mod tolerance;
mod trimmed;
mod vector;

pub use aabb::Aabb;
pub use box_tree::BoxTree;
pub use curve::{Curve, TrimmedCurve};
pub use frame::{Axis, Frame};
pub use intersect::{ray_meets_analytic, ray_meets_triangle, refine_hit};
pub use least::least;
pub use nurbs::{Knots, MAX_DEGREE, SplineCurve, SplineError, SplineSurface};
pub use polygon::{convex_hull, encloses, polygon_area};
pub use quadrature::{gauss, gauss_coarse};
pub use recover::{recover_curve, recover_surface};
pub use span::{Range, Span};
pub use surface::{Generatrix, Surface};
pub use vector::{Point, Uv, Vector, aligned, angle_between, parallel, perpendicular, unit};
