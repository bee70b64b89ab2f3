//! The attributed graphs of the built-in cavities, after Ding 2022's table 5, and the isomorphism test against them.
//!
//! A cavity's graph is its signature as a cycle, with a floor under all of it or none. The paper's other three
//! templates (through hole, blind hole, round boss) are stacks of rings, which `stack` and `turned` match.

use std::sync::LazyLock;

use petgraph::algo::is_isomorphic_matching;
use petgraph::graph::UnGraph;

use super::signature::{Element, Joint, Signature};
use crate::{Kind, Profile};

/// What a cavity is called.
pub type Name = (&'static Kind, Profile);

struct Template {
    name: Name,
    graph: UnGraph<Element, Joint>,
}

pub const RECTANGLE: &str = "L+L+L+L+";
pub const TRIANGLE: &str = "L.L.L.";
pub const HEXAGON: &str = "L6L6L6L6L6L6";
pub const OBROUND: &str = "L~A~L~A~";
/// Two walls that meet at an outside corner, across a floor that is otherwise open.
pub const CONVEX_VEE: &str = "L^L.o.o.o.";

const FLOOR: bool = true;
const NO_FLOOR: bool = false;

/// The first row that fits gives the name. In a signature, an element is `L` for a line (`Q` square, `S` slanted), `A`
/// for an arc or `o` for an open side. A joint is `+` right, `6` hex, `<` acute, `>` obtuse, `~` tangent, `^` convex or
/// `.` any.
const TABLE: [(&Kind, Profile, bool, &str); 35] = [
    (&Kind::Pocket, Profile::Rectangular, FLOOR, RECTANGLE),
    (&Kind::Pocket, Profile::Triangular, FLOOR, TRIANGLE),
    (&Kind::Pocket, Profile::Hexagonal, FLOOR, HEXAGON),
    (&Kind::Pocket, Profile::Obround, FLOOR, OBROUND),
    (&Kind::BlindHole, Profile::Plain, FLOOR, "A."),
    (&Kind::ThroughPocket, Profile::Rectangular, NO_FLOOR, RECTANGLE),
    (&Kind::ThroughPocket, Profile::Triangular, NO_FLOOR, TRIANGLE),
    (&Kind::ThroughPocket, Profile::Hexagonal, NO_FLOOR, HEXAGON),
    (&Kind::ThroughPocket, Profile::Obround, NO_FLOOR, OBROUND),
    (&Kind::ThroughHole, Profile::Plain, NO_FLOOR, "A."),
    (&Kind::ThroughSlot, Profile::Rectangular, FLOOR, "L.o.L.o."),
    (&Kind::ThroughSlot, Profile::Rectangular, NO_FLOOR, "L+L+L.o."),
    (&Kind::ThroughSlot, Profile::Triangular, NO_FLOOR, "S.S.o."),
    (&Kind::ThroughSlot, Profile::Circular, NO_FLOOR, "A.o."),
    (&Kind::ThroughSlot, Profile::Circular, NO_FLOOR, "L~A~L.o."),
    (&Kind::ThroughSlot, Profile::Dovetail, NO_FLOOR, "S<Q<S.o."),
    (&Kind::ThroughSlot, Profile::Dovetail, NO_FLOOR, "Q+Q<S.o."),
    (&Kind::ThroughSlot, Profile::Trapezoidal, NO_FLOOR, "S>Q>S.o."),
    (&Kind::BlindSlot, Profile::Rectangular, FLOOR, "L+L+L.o."),
    (&Kind::BlindSlot, Profile::RoundEnd, FLOOR, "L~A~L.o."),
    (&Kind::BlindSlot, Profile::RoundFloor, FLOOR, "A~L~A.o."),
    (&Kind::BlindSlot, Profile::RoundFloor, FLOOR, "A.o."),
    (&Kind::ThroughStep, Profile::Rectangular, FLOOR, "Q.o.o.o."),
    (&Kind::ThroughStep, Profile::Slanted, FLOOR, "S.o.o.o."),
    (&Kind::ThroughStep, Profile::Slanted, FLOOR, "S.o.o.o.o."),
    (&Kind::ThroughStep, Profile::TwoSided, FLOOR, CONVEX_VEE),
    (&Kind::ThroughStep, Profile::TwoSided, FLOOR, "S.S.o.o.o."),
    (&Kind::ThroughStep, Profile::TwoSided, FLOOR, "S.S.o.o."),
    (&Kind::ThroughStep, Profile::TwoSided, FLOOR, "S.S.o."),
    (&Kind::ThroughStep, Profile::Rectangular, NO_FLOOR, "L+L.o.o."),
    (&Kind::ThroughStep, Profile::Circular, NO_FLOOR, "A.o.o."),
    (&Kind::BlindStep, Profile::Rectangular, FLOOR, "L+L.o.o."),
    (&Kind::BlindStep, Profile::Triangular, FLOOR, "S.o.o."),
    (&Kind::BlindStep, Profile::Circular, FLOOR, "A.o.o."),
    (&Kind::Chamfer, Profile::Plain, NO_FLOOR, "S.o.o."),
];

static TEMPLATES: LazyLock<Vec<Template>> = LazyLock::new(|| {
    let template = |(kind, profile, has_floor, text)| Template {
        name: (kind, profile),
        graph: graph(has_floor, &Signature::parse(text)),
    };
    TABLE.into_iter().map(template).collect()
});

fn graph(has_floor: bool, Signature(entries): &Signature) -> UnGraph<Element, Joint> {
    let mut graph = UnGraph::default();
    let nodes: Vec<_> = entries.iter().map(|&(element, _)| graph.add_node(element)).collect();
    // A cycle of two has one edge, and a cycle of one has none.
    let edges = if entries.len() > 2 { entries.len() } else { entries.len() - 1 };
    for (index, &(_, joint)) in entries.iter().enumerate().take(edges) {
        graph.add_edge(nodes[index], nodes[(index + 1) % nodes.len()], joint);
    }
    if has_floor {
        let floor = graph.add_node(Element::Floor);
        for &node in &nodes {
            graph.add_edge(floor, node, Joint::Any);
        }
    }
    graph
}

/// The name of the first template that fits.
pub fn matching(has_floor: bool, signature: &Signature) -> Option<Name> {
    let found = graph(has_floor, signature);
    let element_fits = |wanted: &Element, found: &Element| {
        wanted == found || (*wanted == Element::Line && matches!(found, Element::Square | Element::Slanted))
    };
    let joint_fits = |wanted: &Joint, found: &Joint| {
        wanted == found
            || matches!((wanted, found), (Joint::Obtuse, Joint::Hex))
            || (*wanted == Joint::Any && *found != Joint::Convex)
    };
    let fits = |template: &&Template| is_isomorphic_matching(&template.graph, &found, element_fits, joint_fits);
    TEMPLATES.iter().find(fits).map(|template| template.name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(has_floor: bool, signature: &'static str, expected: Option<(Kind, Profile)>) {
        let found = matching(has_floor, &Signature::parse(signature));
        assert_eq!(found.map(|(kind, profile)| (kind.clone(), profile)), expected);
    }

    #[test]
    fn every_row_can_be_reached() {
        for (kind, profile, has_floor, signature) in TABLE {
            check(has_floor, signature, Some((kind.clone(), profile)));
        }
    }

    #[test]
    fn a_signature_may_start_anywhere() {
        check(FLOOR, "Q.o.Q+Q+", Some((Kind::BlindSlot, Profile::Rectangular)));
        check(FLOOR, "A~S~A~S~", Some((Kind::Pocket, Profile::Obround)));
    }

    #[test]
    fn a_hexagons_corner_is_obtuse_too() {
        check(NO_FLOOR, "S6Q6S.o.", Some((Kind::ThroughSlot, Profile::Trapezoidal)));
    }

    #[test]
    fn other_shapes_have_no_name() {
        check(FLOOR, "Q>S>S>S>S>", None);
        check(FLOOR, "Q+Q+Q+Q^", None);
    }
}
