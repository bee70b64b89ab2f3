//! What the benchmark of queries measures.

use super::Loaded;
use crate::cancel::Cancel;
use crate::features::Workpiece;
use crate::query::{self, Context, Facts, Query};

impl Loaded {
    /// Reads, checks and runs a query that needs only the shape, and counts its instances.
    pub fn query(&self, text: &str) -> Result<usize, String> {
        let ((query, unread), cancel) = (Query::parse(text), Cancel::default());
        let compiled = query::compile(&query, &Default::default(), &Context::default()).program;
        let program =
            if unread.is_empty() { compiled } else { Err(unread) }.map_err(|problems| problems[0].to_string())?;
        let count = |body| {
            let outcome = query::run(&program, &Workpiece::new(body, &cancel), Facts::default(), &[]);
            outcome.map(|outcome| outcome.instances.len()).map_err(|stopped| stopped.to_string())
        };
        self.0.bodies.iter().map(count).sum()
    }
}
