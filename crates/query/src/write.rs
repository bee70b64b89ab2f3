//! Writes a query as text, which `parse` reads as the same graph.

use std::collections::BTreeMap;

use crate::graph::{Node, Query};
use crate::operations::Operation;
use crate::parse::{Quotes, one_line};

impl Query {
    pub fn to_text(&self) -> String {
        let writer = Writer::new(self);
        let description = lines(&self.description).map(|line| format!("description {line}\n")).collect();
        let parameters = self.parameters.iter().map(|parameter| {
            let default = parameter.default.map_or("any".into(), |value| value.to_string());
            statement(&parameter.comment, &format!("parameter {} = {default}", parameter.name))
        });
        let named = self.nodes.iter().filter(|node| !writer.inlined.contains_key(node.id.as_str()));
        let nodes = named.map(|node| statement(&node.comment, &format!("{} = {}", node.id, writer.pipeline(node))));
        let grouping = if self.grouping.is_empty() { String::new() } else { format!(" by {}", self.grouping) };
        let result = writer.result.map(|result| statement("", &format!("instances {result}{grouping}")));
        let measures = self
            .measures
            .iter()
            .map(|measure| statement(&measure.comment, &format!("measure {} = {}", measure.name, measure.expression)));
        let conditions =
            self.conditions.iter().map(|condition| statement("", &format!("require {}", condition.expression)));
        let ending = result.into_iter().chain(measures).chain(conditions).collect();
        let remarks = self.remarks.iter().map(|remark| commented(remark)).collect();
        let paragraphs: [String; 5] = [description, parameters.collect(), nodes.collect(), ending, remarks];
        paragraphs.into_iter().filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n")
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
}

fn statement(comment: &str, code: &str) -> String {
    commented(comment) + &spaced(&one_line(code)) + "\n"
}

fn commented(text: &str) -> String {
    lines(text).map(|line| format!("# {line}\n")).collect()
}

/// With a space after each comma outside quotes, so that none reads as a decimal comma.
fn spaced(code: &str) -> String {
    let (mut text, mut quotes) = (String::new(), Quotes::default());
    let mut follows_comma = false;
    for letter in code.chars() {
        if follows_comma && letter != ' ' {
            text.push(' ');
        }
        follows_comma = !quotes.hold(letter) && letter == ',';
        text.push(letter);
    }
    text
}

struct Writer<'a> {
    query: &'a Query,
    result: Option<&'a str>,
    /// The unnamed steps that feed just one node, and so are written in its line.
    inlined: BTreeMap<&'a str, &'a Node>,
}

impl<'a> Writer<'a> {
    fn new(query: &'a Query) -> Self {
        let result = Some(&query.result).filter(|id| !id.is_empty()).or(query.nodes.last().map(|node| &node.id));
        let uses = |id: &String| query.nodes.iter().flat_map(|node| &node.inputs).filter(|input| *input == id).count();
        let is_step = |node: &&Node| {
            node.id.contains('.') && node.comment.is_empty() && Some(&node.id) != result && uses(&node.id) == 1
        };
        let inlined = query.nodes.iter().filter(is_step).map(|node| (node.id.as_str(), node)).collect();
        Self { query, result: result.map(String::as_str), inlined }
    }

    fn input(&self, id: &str) -> String {
        self.inlined.get(id).map_or_else(|| if id.is_empty() { "?" } else { id }.into(), |node| self.pipeline(node))
    }

    fn pipeline(&self, node: &Node) -> String {
        let order = Operation::find(&node.operation).map_or(&[][..], |operation| operation.settings);
        let place = |key: &str| order.iter().position(|setting| setting.name == key).unwrap_or(order.len());
        let mut settings: Vec<_> = node.settings.keys().filter_map(|key| Some((key, node.setting(key)?))).collect();
        settings.sort_by_key(|(key, _)| place(key));
        let settings = settings.into_iter().map(|(key, value)| {
            let is_plain = place(key) == 0 && (node.inputs.len() < 2 && !order.is_empty());
            if is_plain { value.into() } else { format!("{key} = {value}") }
        });
        let arguments: Vec<_> = node.inputs.iter().skip(1).map(|id| self.input(id)).chain(settings).collect();
        let fed = node.inputs.first().map(|id| self.input(id) + " | ").unwrap_or_default();
        // At the start of a line, a bare word is a node's name before it is an operation.
        let is_shadowed = fed.is_empty() && self.query.nodes.iter().any(|other| other.id == node.operation);
        if arguments.is_empty() && !is_shadowed {
            fed + &node.operation
        } else {
            format!("{fed}{}({})", node.operation, arguments.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text is written back as expected, and what is written reads as itself.
    #[track_caller]
    fn check(text: &str, expected: &str) {
        for text in [text, expected] {
            let (query, problems) = Query::parse(text);
            assert_eq!(problems, [], "{text}");
            assert_eq!(query.to_text(), expected);
        }
    }

    #[test]
    fn a_query_is_written_in_one_layout() {
        check("A = Faces\r\n  | planar  # flat", "# flat\na = faces | planar\n\ninstances a\n");
        check("a = faces | radius(max = 5,\n equals = 3)", "a = faces | radius(3, max = 5)\n\ninstances a\n");
        check(
            "a = faces|adjacent(faces|hollow, 2)",
            "a = faces | adjacent(faces | hollow, count = 2)\n\ninstances a\n",
        );
        check("a = faces | where(material == “C45,#”)", "a = faces | where(material == \"C45,#\")\n\ninstances a\n");
        check(
            "require m in [1,2]\nmeasure m = p\ninstances by each\na = edges\nparameter p = 1 in\ndescription: Rims",
            "description Rims\n\nparameter p = 25.4\n\na = edges\n\n\
             instances a by each\nmeasure m = p\nrequire m in [1, 2]\n",
        );
    }
}
