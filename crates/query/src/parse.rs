//! Reads the text of a query. Whether its words mean anything is for `compile` to say.
//!
//! ```text
//! description Whole bores
//! parameter smallest = 2
//! walls = faces | cylindrical | hollow | diameter(min = smallest)
//! instances walls by surface
//! measure diameter = max(walls.diameter)
//! require depth > diameter
//! ```

use std::collections::BTreeSet;

use crate::expression::figure;
use crate::graph::{Condition, Measure, Node, Parameter, Query, bad_name, is_name, is_node_id};
use crate::limits::{DEEPEST, LONGEST_QUERY, MOST_NODES};
use crate::operations::{Operation, SettingType};
use crate::problem::{Problem, excerpt};

const KEYWORDS: [&str; 5] = ["description", "parameter", "instances", "measure", "require"];

/// One or more lines that belong together, without comments, and in lower case but for what is quoted.
#[derive(Default)]
struct Statement {
    code: String,
    comment: String,
    line: u32,
    depth: usize,
}

impl Query {
    /// As much of the query as can be read, and what is wrong with the rest.
    pub fn parse(text: &str) -> (Self, Vec<Problem>) {
        let mut parser = Parser::default();
        if text.len() > LONGEST_QUERY {
            return (parser.query, vec![Problem::too_many("bytes", LONGEST_QUERY)]);
        }
        let statements = parser.statements(text);
        let defined = statements.iter().filter_map(|statement| assignment(&statement.code));
        parser.names = defined.map(|(name, _)| name.to_owned()).collect();
        for statement in &statements {
            if let Err(problem) = parser.statement(statement).and_then(|()| parser.query.check_size()) {
                let is_last = problem.past_limit;
                parser.problems.push(problem.at(statement.line));
                if is_last {
                    break;
                }
            }
        }
        parser.problems.sort_by_key(|problem| problem.line);
        (parser.query, parser.problems)
    }
}

#[derive(Default)]
struct Parser {
    query: Query,
    problems: Vec<Problem>,
    /// The nodes that statements define.
    names: BTreeSet<String>,
    /// The number of the current statement's last step.
    steps: usize,
}

impl Parser {
    fn statements(&mut self, text: &str) -> Vec<Statement> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let (mut statements, mut remarks) = (Vec::<Statement>::new(), Vec::new());
        for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
            if let Some(words) = description(line) {
                self.query.description = format!("{}\n{words}", self.query.description).trim().into();
                self.keep_remarks(remarks.drain(..));
                continue;
            }
            let open = statements.last().filter(|last| last.depth > 0 || last.code.ends_with('|'));
            let (is_open, mut depth) = (open.is_some(), open.map_or(0, |last| last.depth));
            let (code, remark) = scan(line, &mut depth).unwrap_or_else(|problem| {
                self.problems.push(problem.at(number));
                depth = 0;
                (String::new(), "")
            });
            if !remark.is_empty() {
                remarks.push(remark);
            }
            if line.trim().is_empty() {
                self.keep_remarks(remarks.drain(..));
            } else if !code.is_empty() {
                if statements.is_empty() || !(is_open || code.starts_with('|')) {
                    statements.push(Statement { line: number, ..Statement::default() });
                }
                let last = statements.len() - 1;
                statements[last].append(&code, &std::mem::take(&mut remarks), number, depth);
            }
        }
        self.keep_remarks(remarks);
        statements
    }

    fn keep_remarks<'a>(&mut self, remarks: impl IntoIterator<Item = &'a str>) {
        self.query.remarks.extend(remarks.into_iter().map(String::from));
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Problem> {
        let Statement { code, comment, line, depth } = statement;
        if *depth > 0 {
            return Err(Problem::new("a bracket is not closed"));
        }
        let (line, comment) = (*line, comment.clone());
        self.steps = 0;
        if let Some((id, steps)) = assignment(code) {
            let before = self.query.nodes.len();
            self.pipeline(steps, id, statement)?;
            let node = self.query.nodes[before..].last_mut();
            let node =
                node.ok_or_else(|| Problem::new(format!("`{id}` needs an operation, as in `faces | planar`")))?;
            (node.id, node.comment) = (id.into(), comment);
            return Ok(());
        }
        let (keyword, rest) = code.split_at(code.find(char::is_whitespace).unwrap_or(code.len()));
        let named = || {
            let wrong = || Problem::new(format!("write `{keyword} NAME = VALUE`, with a name such as `wall_height`"));
            assignment(rest).map(|(name, value)| (name.to_owned(), value)).ok_or_else(wrong)
        };
        if ["require", "instances"].contains(&keyword) {
            self.keep_remarks(comment.lines());
        }
        match keyword {
            "parameter" => {
                let (name, value) = named()?;
                self.query.parameters.push(Parameter { name, default: figure(value)?, comment, line });
            }
            "measure" => {
                let (name, value) = named()?;
                self.query.measures.push(Measure { name, expression: one_line(value), comment, line });
            }
            "require" => self.query.conditions.push(Condition { expression: one_line(rest), line }),
            "instances" if self.query.result_line > 0 => {
                return Err(Problem::new(format!("line {} names the instances already", self.query.result_line)));
            }
            "instances" => {
                let (steps, grouping) = grouped(rest);
                if grouping.is_empty() || !steps.trim().is_empty() {
                    self.query.result = self.pipeline(steps, keyword, statement)?;
                }
                (self.query.grouping, self.query.result_line) = (grouping.into(), line);
            }
            _ if Operation::find(keyword.split(['(', '|']).next().unwrap_or_default()).is_some() => {
                return Err(Problem::new(format!("give the node a name, as in `found = {}`", excerpt(code))));
            }
            _ if rest.trim_start().starts_with('=') => return Err(bad_name(keyword)),
            _ => return Err(Problem::unknown("statement", keyword, KEYWORDS)),
        }
        Ok(())
    }

    /// Adds the nodes of `a | b | c`, and gives the id of the last.
    fn pipeline(&mut self, text: &str, owner: &str, statement: &Statement) -> Result<String, Problem> {
        let mut fed = None;
        for step in split(text, '|') {
            let line = statement.line_of(step);
            let is_source = Operation::find(step).is_some() && (step == owner || !self.names.contains(step));
            fed = Some(if fed.is_none() && is_node_id(step) && !is_source {
                step.to_owned()
            } else {
                let mut node = self.step(step, fed, owner, statement).map_err(|problem| problem.at(line))?;
                (node.id, node.line) = (self.fresh_id(owner)?, line);
                self.query.nodes.push(node.clone());
                node.id
            });
        }
        Ok(fed.unwrap_or_default())
    }

    fn fresh_id(&mut self, owner: &str) -> Result<String, Problem> {
        if self.query.nodes.len() >= MOST_NODES {
            return Err(Problem::too_many("nodes", MOST_NODES));
        }
        let stem = owner.split('.').next().unwrap_or_default();
        loop {
            self.steps += 1;
            let id = format!("{stem}.{}", self.steps);
            if !self.names.contains(&id) && self.query.nodes.iter().all(|node| node.id != id) {
                return Ok(id);
            }
        }
    }

    /// Reads `operation` or `operation(input, value, setting = value)`.
    fn step(&mut self, text: &str, fed: Option<String>, owner: &str, statement: &Statement) -> Result<Node, Problem> {
        let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, arguments) = call.map_or((text, ""), |(name, arguments)| (name.trim(), arguments));
        if text.is_empty() {
            return Err(Problem::new("a node or an operation is missing"));
        } else if !is_name(name) {
            let example = "write each step as `planar` or `radius(5)`, with `|` between two";
            return Err(Problem::new(format!("`{}` is not a step; {example}", excerpt(text))));
        }
        let mut node = Node { operation: name.into(), inputs: fed.into_iter().collect(), ..Node::default() };
        let Some(operation) = Operation::find(name) else { return Ok(node) };
        let first = operation.settings.first();
        for argument in split(arguments, ',').into_iter().filter(|argument| !argument.is_empty()) {
            // In a condition, `shape = 'plane'` is a slip for `==` and not a setting.
            let condition = first.filter(|first| first.value == SettingType::Condition);
            let named = assignment(argument).filter(|(key, _)| condition.is_none_or(|only| only.name == *key));
            let (key, value) = match (named, first) {
                (Some(named), _) => named,
                (None, _) if node.inputs.len() < operation.inputs.len() => {
                    node.inputs.push(self.pipeline(argument, owner, statement)?);
                    continue;
                }
                (None, Some(first)) if node.settings.is_empty() => (first.name, argument),
                (None, _) => {
                    let usage = operation.usage();
                    return Err(Problem::new(format!("`{}` has no place in `{usage}`", excerpt(argument))));
                }
            };
            if value.is_empty() {
                return Err(Problem::new(format!("`{key}` has no value")));
            } else if node.settings.insert(key.into(), one_line(value)).is_some() {
                return Err(Problem::new(format!("`{key}` is set twice")));
            }
        }
        Ok(node)
    }
}

impl Statement {
    fn append(&mut self, code: &str, remarks: &[&str], line: u32, depth: usize) {
        let reached = self.line_of(&self.code[self.code.len()..]);
        self.code += &"\n".repeat((line - reached) as usize);
        self.code += code;
        for remark in remarks {
            self.comment += if self.comment.is_empty() { "" } else { "\n" };
            self.comment += remark;
        }
        self.depth = depth;
    }

    /// The line on which a slice of `code` starts. Even an empty one must have been cut from it.
    fn line_of(&self, slice: &str) -> u32 {
        let offset = slice.as_ptr().addr() - self.code.as_ptr().addr();
        self.line + memchr::memchr_iter(b'\n', &self.code.as_bytes()[..offset]).count() as u32
    }
}

fn description(line: &str) -> Option<&str> {
    let (keyword, rest) = line.trim().split_at_checked(KEYWORDS[0].len())?;
    let ends = rest.is_empty() || rest.starts_with(|next: char| next.is_whitespace() || next == ':');
    (keyword.eq_ignore_ascii_case(KEYWORDS[0]) && ends).then(|| rest.trim_start_matches(':').trim())
}

/// Follows the quotes of a text, letter by letter.
#[derive(Default)]
pub(crate) struct Quotes {
    open: Option<char>,
}

impl Quotes {
    /// Whether the next letter is quoted, or is a quote itself.
    pub fn hold(&mut self, letter: char) -> bool {
        let before = self.open;
        self.open = match before {
            Some(open) => (open != letter).then_some(open),
            None => ['"', '\''].contains(&letter).then_some(letter),
        };
        before.or(self.open).is_some()
    }
}

/// Splits a line into code and comment, undoing what word processors do to quotes, dashes and spaces.
fn scan<'a>(line: &'a str, depth: &mut usize) -> Result<(String, &'a str), Problem> {
    let (mut code, mut quotes, mut remark, mut lists) = (String::new(), Quotes::default(), "", 0);
    for (place, letter) in line.char_indices() {
        let letter = match letter {
            '“' | '”' | '„' => '"',
            '‘' | '’' => '\'',
            '−' | '–' => '-',
            '\u{feff}' | '\u{200b}' => continue,
            _ if letter.is_whitespace() => ' ',
            _ => letter,
        };
        let is_quoted = quotes.hold(letter);
        match letter {
            _ if is_quoted => {}
            '#' => {
                remark = line[place + 1..].trim();
                break;
            }
            '(' | '[' if *depth == DEEPEST => return Err(Problem::too_many("nested brackets", DEEPEST)),
            '(' | '[' => (*depth, lists) = (*depth + 1, lists + i32::from(letter == '[')),
            ')' | ']' => {
                *depth = depth.checked_sub(1).ok_or_else(|| Problem::new(format!("`{letter}` closes no bracket")))?;
                lists -= i32::from(letter == ']');
            }
            '0'..='9' if lists == 0 && code.strip_suffix(',').is_some_and(ends_with_digit) => {
                return Err(Problem::new("write a decimal point, as in 2.5, or put a space after the comma"));
            }
            _ => {}
        }
        code.push(if is_quoted { letter } else { letter.to_ascii_lowercase() });
    }
    match quotes.open {
        Some(_) => Err(Problem::new("a quote is not closed; for inches, write `0.25 in`")),
        None => Ok((code.trim().into(), remark)),
    }
}

fn ends_with_digit(text: &str) -> bool {
    text.ends_with(|letter: char| letter.is_ascii_digit())
}

/// The trimmed pieces between the separators that are in no bracket or quote.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quotes) = (0, Quotes::default());
    let separates = move |letter: char| {
        match letter {
            _ if quotes.hold(letter) => {}
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            _ => return depth == 0 && letter == separator,
        }
        false
    };
    text.split(separates).map(str::trim).collect()
}

fn assignment(text: &str) -> Option<(&str, &str)> {
    let (name, value) = text.split_once('=')?;
    (is_node_id(name.trim()) && !value.starts_with('=')).then(|| (name.trim(), value.trim()))
}

/// Splits `walls by surface` into the steps and the grouping.
fn grouped(text: &str) -> (&str, &str) {
    let parts = text.rsplit_once(char::is_whitespace).and_then(|(before, grouping)| {
        let steps = before.trim_end().strip_suffix("by")?;
        steps.ends_with(char::is_whitespace).then_some((steps, grouping))
    });
    parts.unwrap_or((text, ""))
}

pub(crate) fn one_line(text: &str) -> String {
    text.split(['\n', '\r']).map(str::trim).collect::<Vec<_>>().join(" ").trim().into()
}
