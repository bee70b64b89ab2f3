//! Replies as JSON, and the pieces of tables for people.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use comfy_table::{Table, presets};
use indicatif::{ProgressBar, ProgressStyle};
use sidecad_base::units::Units;

use super::options::Options;
use super::refusal::{Outcome, Refusal};
use crate::server::json::Json;
use crate::server::proto::{Diagnostic, Vector3};
use crate::server::protocol::POOL;

/// Prints a reply as the options ask: as proto3 JSON, or as `describe` words it.
pub fn reply<Reply: prost::Name>(
    options: &Options,
    reply: &Reply,
    describe: impl FnOnce(&Reply, Units) -> String,
) -> Outcome {
    if options.json {
        write(|out| Ok(serde_json::to_writer_pretty(out, &json(reply)?)?)).map(drop)
    } else {
        text(&describe(reply, Units::new(options.inches)))
    }
}

/// Prints one message of a stream on one line, and tells whether anyone still reads them.
pub fn line<Message: prost::Name>(
    options: &Options,
    message: &Message,
    describe: fn(&Message) -> String,
) -> Outcome<bool> {
    write(|out| {
        if options.json {
            Ok(serde_json::to_writer(out, &json(message)?)?)
        } else {
            out.write_all(describe(message).as_bytes())
        }
    })
}

/// Prints some lines, or nothing if there are none.
pub fn text(lines: &str) -> Outcome {
    if lines.is_empty() { Ok(()) } else { write(|out| out.write_all(lines.trim_end().as_bytes())).map(drop) }
}

/// A reader that has gone, as `head` does, is no failure, and gives false.
fn write(content: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>) -> Outcome<bool> {
    let mut out = BufWriter::new(io::stdout().lock());
    match content(&mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Refusal::about("cannot write the answer", error))
        }
        written => Ok(written.is_ok()),
    }
}

fn json<Reply: prost::Name>(reply: &Reply) -> io::Result<Json> {
    let descriptor =
        POOL.get_message_by_name(&Reply::full_name()).ok_or_else(|| io::Error::other("the reply has no descriptor"))?;
    Ok(Json::decode(descriptor, &*reply.encode_to_vec())?)
}

/// Writes a line to standard error. If nobody reads that any more, the command goes on.
pub fn note(line: impl Display) {
    _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
}

/// Writes the first few diagnostics to standard error.
pub fn warn(file: &Path, diagnostics: &[Diagnostic]) {
    const MOST_SHOWN: usize = 10;
    for Diagnostic { message, line, .. } in diagnostics.iter().take(MOST_SHOWN) {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        note(format_args!("warning: {}{line}: {message}", file.display()));
    }
    if diagnostics.len() > MOST_SHOWN {
        note(format_args!("warning: {} more are in the reply of --json", diagnostics.len() - MOST_SHOWN));
    }
}

/// Shown on standard error, if that is a terminal, until it is dropped.
pub fn progress(task: &'static str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    ProgressBar::new(steps).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())).with_message(task)
}

/// Text from a file, with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Aligned columns with no rules between them.
pub fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> String {
    let mut table = Table::new();
    table
        .load_preset(presets::NOTHING)
        .set_header(header)
        .add_rows(rows.into_iter().map(|row| row.map(|cell| printable(&cell))));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    table.trim_fmt() + "\n"
}

/// `plane` for `SURFACE_TYPE_PLANE`, given that prefix.
pub fn enum_words(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix).to_lowercase().replace('_', " ")
}

/// `1 part`, `2 parts`.
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// Face ids as `#12 #15`, cut short where there are many.
pub fn faces(ids: &[u64], most: usize) -> String {
    let shown: Vec<_> = ids.iter().take(most).map(|id| format!("#{id}")).collect();
    let rest = if ids.len() > most { format!(" and {} more", ids.len() - most) } else { String::new() };
    shown.join(" ") + &rest
}

impl From<Vector3> for [f64; 3] {
    fn from(Vector3 { x, y, z }: Vector3) -> Self {
        [x, y, z]
    }
}
