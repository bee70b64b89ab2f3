//! Rules can contradict each other. Each cycle is broken at its weakest edge, which is loosened where that serves, and
//! else left out and reported.

use foldhash::HashSet;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use sidecad_base::cancel::{Cancel, Cancelled};

use super::graph::{BrokenCycle, Edge, Graph};
use super::rule::Rule;

pub fn break_all(graph: &mut Graph, cancel: &Cancel) -> Result<(), Cancelled> {
    loop {
        cancel.check()?;
        let bare = DiGraph::<(), (), usize>::from_edges(graph.edges.keys().copied());
        let components: Vec<_> = kosaraju_scc(&bare).into_iter().filter(|component| component.len() > 1).collect();
        if components.is_empty() {
            return Ok(());
        }
        for component in components {
            let members = component.into_iter().map(NodeIndex::index).collect();
            let Some((before, after)) = weakest_edge(graph, &members) else { continue };
            let Some(rule) = graph.edges.remove(&(before, after)) else { continue };
            if let Some((before, after)) = loosened(graph, (before, after), &rule) {
                graph.link(before, after, &rule);
                continue;
            }
            // An approved plan's order is only a preference, so giving it up is no news.
            if rule == Rule::Approved {
                continue;
            }
            if let Some((_, path)) = astar(&bare, after.into(), |element| element.index() == before, |_| 1, |_| 0) {
                let elements = path.into_iter().map(NodeIndex::index).collect();
                graph.cycles.push(BrokenCycle { elements, left_out: rule });
            }
        }
    }
}

/// An approved plan's order gives way first, then an edge that can be loosened, and then the weakest rule.
fn weakest_edge(graph: &Graph, members: &HashSet<usize>) -> Option<Edge> {
    let inside = graph.edges.iter().filter(|((before, after), _)| members.contains(before) && members.contains(after));
    let weakest =
        inside.max_by_key(|&(&edge, rule)| (*rule == Rule::Approved, loosened(graph, edge, rule).is_some(), rule));
    weakest.map(|(&edge, _)| edge)
}

/// An edge that asks less and still serves its rule: a datum is needed only for the last step, and a child only
/// needs its parent begun. So a face that is located from a hole in it is roughed, drilled and then finished.
fn loosened(graph: &Graph, (before, after): Edge, rule: &Rule) -> Option<Edge> {
    use Rule::*;
    match rule {
        Datum(_) => (!graph.elements[after].is_last()).then(|| (before, after + 1)),
        Parent | FaceBeforeHole | MainSurface | FaceFirst => {
            (!graph.elements[before].is_first()).then(|| (before - 1, after))
        }
        Scheme | Treatment | StartsFrom | EdgeBreak | Grip | Screws | WholePart | Approved => None,
    }
}
