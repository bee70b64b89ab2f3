//! A query as its author wrote it. Lines count from 1, and are 0 in a query that did not come from text.

use std::collections::{BTreeMap, BTreeSet};

use sidecad_features::Template;

use crate::limits::{MOST_LINES_OF_A_KIND, MOST_NODES};
use crate::problem::{Problem, excerpt};

#[derive(Clone, Debug, Default)]
pub struct Query {
    pub description: String,
    pub parameters: Vec<Parameter>,
    pub nodes: Vec<Node>,
    /// The node whose survivors make the instances; the last one if empty.
    pub result: String,
    pub grouping: String,
    pub result_line: u32,
    pub measures: Vec<Measure>,
    pub conditions: Vec<Condition>,
    /// The lines of comment that belong to no parameter, node or measure.
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// None is `any`: a bound or a condition that uses it always holds.
    pub default: Option<f64>,
    pub comment: String,
    pub line: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub id: String,
    pub operation: String,
    pub inputs: Vec<String>,
    pub settings: BTreeMap<String, String>,
    pub comment: String,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub name: String,
    pub expression: String,
    pub comment: String,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub expression: String,
    pub line: u32,
}

/// The levels of a B-rep. Each contains those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entity {
    Shell,
    Face,
    Loop,
    Edge,
    Vertex,
}

impl Entity {
    pub const ALL: &[Self] = &[Self::Shell, Self::Face, Self::Loop, Self::Edge, Self::Vertex];

    pub fn plural(self) -> &'static str {
        ["shells", "faces", "loops", "edges", "vertices"][self as usize]
    }
}

impl Query {
    /// The names of the queries that it uses directly.
    pub fn uses(&self) -> BTreeSet<String> {
        let named = self.nodes.iter().filter(|node| node.operation == "use").filter_map(|node| node.setting("query"));
        named.map(|name| Template::kind_name(unquoted(name))).collect()
    }

    pub fn check_size(&self) -> Result<(), Problem> {
        let sizes = [
            ("nodes", self.nodes.len(), MOST_NODES),
            ("parameters", self.parameters.len(), MOST_LINES_OF_A_KIND),
            ("measures", self.measures.len(), MOST_LINES_OF_A_KIND),
            ("conditions", self.conditions.len(), MOST_LINES_OF_A_KIND),
        ];
        match sizes.into_iter().find(|(_, count, most)| count > most) {
            Some((things, _, most)) => Err(Problem::too_many(things, most)),
            None => Ok(()),
        }
    }
}

impl Node {
    pub fn setting(&self, name: &str) -> Option<&str> {
        self.settings.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }
}

/// Whether it can name a parameter, a measure or a node.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_lowercase())
        && text.len() <= 64
        && text.chars().all(|letter| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '_')
}

pub fn check_name(text: &str) -> Result<(), Problem> {
    if is_name(text) { Ok(()) } else { Err(bad_name(text)) }
}

pub fn bad_name(name: &str) -> Problem {
    let rule = "start with a letter, and use at most 64 of a to z, digits and underscores";
    Problem::new(format!("`{}` cannot be a name: {rule}", excerpt(name)))
}

/// A name, or one with the number of a step after it.
pub fn is_node_id(text: &str) -> bool {
    let (name, step) = text.split_once('.').unwrap_or((text, "0"));
    is_name(name) && step.parse::<u16>().is_ok() && !step.starts_with('+')
}

pub fn unquoted(text: &str) -> &str {
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}
