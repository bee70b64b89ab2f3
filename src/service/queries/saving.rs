//! Saving, registering and deleting queries. No change may break a query that uses the changed one.

use std::sync::Arc;

use sidecad_features::Template;
use sidecad_query::{Problem, Query, check_name};

use super::checking::refusal;
use super::definitions::QUERIES;
use super::{Definitions, Form, Source, StoredQuery};
use crate::service::{Error, Result, Service};
use crate::store::{Expect, StoreError, Write};

const MOST_SAVED: usize = 1000;
const MOST_REGISTERED: usize = 100;

impl Definitions {
    /// Checks that the others can still run once `name` is replaced, or with no replacement deleted.
    fn check_change(&self, name: &str, replacement: Option<&StoredQuery>) -> Result<()> {
        let (before, mut after) = (self.context(), self.context());
        match replacement {
            Some(saved) => after.queries.insert(name, &saved.query),
            None => after.queries.remove(name),
        };
        if let Some(saved) = replacement {
            saved.compile(&after).map_err(|problem| refusal(vec![problem]))?;
        }
        for user in self.queries.values().filter(|user| user.name != name && !user.query.uses().is_empty()) {
            if let Err(problem) = user.compile(&after)
                && user.compile(&before).is_ok()
            {
                return Err(Error::NotPossible(format!("`{}` uses `{name}`, and would fail: {problem}", user.name)));
            }
        }
        Ok(())
    }

    /// Checks that a query can go from one kind to another. Either is empty for none.
    fn check_kind(&self, former: &str, kind: &str) -> Result<()> {
        // Only a new name is checked: a query stays registered after a release has taken its kind's name.
        if kind.is_empty() || kind == former {
            return Ok(());
        }
        Template::check_kind(kind).map_err(Error::bad_request)?;
        if let Some(other) = self.registered(kind) {
            return Err(Error::AlreadyExists(format!("the query `{}` is registered as `{kind}` already", other.name)));
        }
        if self.template(kind).is_some() {
            return Err(Error::AlreadyExists(format!("there is a template `{kind}`; choose another name")));
        }
        if former.is_empty() && self.kinds.len() >= MOST_REGISTERED {
            return Err(Error::PastLimit(format!("as many queries are registered as the limit of {MOST_REGISTERED}")));
        }
        Ok(())
    }
}

/// What a write must find: the caller's revision, or else the one on which the change was worked out.
fn expected(current: Option<&Arc<StoredQuery>>, revision: Option<u64>) -> Expect {
    revision.or(current.map(|saved| saved.revision)).map_or(Expect::Absent, Expect::Revision)
}

impl Service {
    pub async fn save_query(
        &self,
        name: &str,
        source: Source,
        kind: Option<&str>,
        replace: bool,
        revision: Option<u64>,
    ) -> Result<StoredQuery> {
        let name = Template::kind_name(name);
        let definitions = self.definitions().await?;
        check_name(&name).map_err(|problem| refusal(vec![problem]))?;
        let current = definitions.queries.get(&name);
        let taken = format!("there is a query `{name}` already; ask to replace it, or choose another name");
        if !(source.companions.is_empty() && source.parameters.is_empty()) {
            return Err(Error::BadRequest("a query is saved without companions or parameter values".into()));
        } else if current.is_some() && !replace && revision.is_none() {
            return Err(Error::AlreadyExists(taken));
        } else if current.is_none() && definitions.queries.len() >= MOST_SAVED {
            return Err(Error::PastLimit(format!("there are as many saved queries as the limit of {MOST_SAVED}")));
        }
        let is_graph = matches!(source.form, Form::Graph(_));
        let checked = self.check_query(source).await?;
        checked.program.map_err(refusal)?;
        // A graph is kept as text, which has a limit of its own on nesting.
        if is_graph && let Some(problem) = Query::parse(&checked.text).1.pop() {
            return Err(refusal(vec![Problem { line: 0, ..problem }]));
        }
        let former_kind = current.map_or("", |saved| &saved.kind);
        let kind = kind.map_or(former_kind.into(), Template::kind_name);
        definitions.check_kind(former_kind, &kind)?;
        let saved = StoredQuery::new(name, checked.text, kind, 0);
        match self.check_and_write_query(saved, expected(current, revision), definitions.clone()).await {
            Err(Error::Store(StoreError::Conflict(_))) if !replace && revision.is_none() => {
                Err(Error::AlreadyExists(taken))
            }
            kept => kept,
        }
    }

    /// An empty kind ends the registration.
    pub async fn register_query(&self, name: &str, kind: &str, revision: Option<u64>) -> Result<StoredQuery> {
        let kind = Template::kind_name(kind);
        let definitions = self.definitions().await?;
        let current = definitions.saved(name)?;
        definitions.check_kind(&current.kind, &kind)?;
        let saved = StoredQuery::new(current.name.clone(), current.text.clone(), kind, 0);
        let expect = expected(Some(current), revision);
        // A registration ends unchecked, or a query that can no longer run would stay registered for good.
        if saved.kind.is_empty() {
            self.write_query(saved, expect).await
        } else {
            self.check_and_write_query(saved, expect, definitions).await
        }
    }

    pub async fn delete_query(&self, name: &str, revision: Option<u64>) -> Result<()> {
        let definitions = self.definitions().await?;
        let current = definitions.saved(name)?.clone();
        let write = Write::delete(QUERIES, &current.name, expected(Some(&current), revision));
        self.workers.run(move |_| definitions.check_change(&current.name, None)).await?;
        Ok(self.store()?.write(vec![write]).await.map(drop)?)
    }

    async fn check_and_write_query(
        &self,
        saved: StoredQuery,
        expect: Expect,
        definitions: Arc<Definitions>,
    ) -> Result<StoredQuery> {
        let saved =
            self.workers.run(move |_| definitions.check_change(&saved.name, Some(&saved)).map(|()| saved)).await?;
        self.write_query(saved, expect).await
    }

    async fn write_query(&self, saved: StoredQuery, expect: Expect) -> Result<StoredQuery> {
        let revision = self.store()?.write(vec![Write::put(QUERIES, &saved.name, saved.content()?, expect)]).await?;
        Ok(StoredQuery { revision, ..saved })
    }
}
