//! Shops, stored by name as the files that users wrote.

use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use sidecad_base::typed;
use sidecad_planning::shop::fit::Fit;
use sidecad_planning::shop::import::{ImportError, ImportOptions, ImportReport, LibraryFile, import};
use sidecad_planning::shop::{Edited, JOB_SHOP, Shop};

use crate::service::artefact::Artefact;
use crate::service::{Error, Result, Service};
use crate::store::{Collection, Document, Expect, ModelId, StoreError, Weigh, Write};

pub(super) const SHOPS: Collection = Collection("shops");
pub(super) const DEFAULT: &str = "default";
const LONGEST_NAME: usize = 100;

static BUILT_IN: LazyLock<Arc<Shop>> =
    LazyLock::new(|| Shop::read(JOB_SHOP.as_bytes()).expect("the built-in shop is sound").into());

pub struct StoredShop {
    pub name: String,
    pub text: String,
    pub revision: u64,
    pub shop: Arc<Shop>,
}

pub fn built_in_shop() -> &'static Shop {
    &BUILT_IN
}

fn built_in() -> StoredShop {
    StoredShop { name: DEFAULT.into(), text: JOB_SHOP.into(), revision: 0, shop: BUILT_IN.clone() }
}

pub(super) fn checked_name(name: &str) -> Result<&str> {
    match name.trim() {
        "" => Ok(DEFAULT),
        name if name.len() <= LONGEST_NAME && !name.contains(char::is_control) => Ok(name),
        _ => Err(Error::BadRequest(format!("a shop's name is one line of at most {LONGEST_NAME} bytes"))),
    }
}

fn unknown(name: &str) -> Error {
    Error::NotFound(format!("there is no stored shop `{name}`"))
}

fn refused(cause: impl std::fmt::Display) -> Error {
    Error::BadRequest(cause.to_string())
}

impl Service {
    async fn read_shop(&self, file: Bytes) -> Result<Arc<Shop>> {
        self.workers
            .run(move |_| {
                Shop::read(&file).map(Arc::new).map_err(|cause| Error::BadRequest(format!("the shop: {cause}")))
            })
            .await
    }

    async fn open_shop(&self, Document { name, content, revision }: Document) -> Result<StoredShop> {
        let file = content.unwrap_or_default();
        Ok(StoredShop { name, text: typed::text(&file), revision, shop: self.read_shop(file).await? })
    }

    /// The shop of a plan: the file, or if that is empty the stored shop of this name.
    pub(super) async fn shop_for(&self, name: &str, file: Bytes) -> Result<StoredShop> {
        if file.is_empty() {
            return self.shop(name).await;
        }
        let name = if name.is_empty() { "given" } else { name }.into();
        Ok(StoredShop { name, text: typed::text(&file), revision: 0, shop: self.read_shop(file).await? })
    }

    pub async fn shop(&self, name: &str) -> Result<StoredShop> {
        let name = checked_name(name)?;
        match self.document(SHOPS, name).await? {
            Some(document) => self.open_shop(document).await,
            None if name == DEFAULT => Ok(built_in()),
            None => Err(unknown(name)),
        }
    }

    pub async fn shops(&self) -> Result<Vec<StoredShop>> {
        let mut shops = Vec::new();
        if let Some(store) = &self.store {
            for document in store.documents(SHOPS, "", u32::MAX).await? {
                shops.push(self.open_shop(document).await?);
            }
        }
        if let Err(place) = shops.binary_search_by(|shop| shop.name.as_str().cmp(DEFAULT)) {
            shops.insert(place, built_in());
        }
        Ok(shops)
    }

    pub async fn save_shop(&self, name: &str, file: Bytes, revision: Option<u64>) -> Result<StoredShop> {
        let name = checked_name(name)?;
        let shop = self.read_shop(file.clone()).await?;
        let text = typed::text(&file);
        let revision =
            self.write_and_review(vec![Write::put(SHOPS, name, text.clone(), Expect::from_revision(revision))]).await?;
        Ok(StoredShop { name: name.into(), text, revision, shop })
    }

    pub async fn import_tools(
        &self,
        name: &str,
        files: Vec<LibraryFile>,
        options: ImportOptions,
        revision: Option<u64>,
    ) -> Result<(StoredShop, ImportReport)> {
        let stored = self.shop(name).await?;
        let (shop, text) = (stored.shop.clone(), stored.text.clone());
        let job = move |cancel: &_| match import(&shop, &text, &files, &options, cancel) {
            Err(ImportError::Cancelled(cancelled)) => Err(cancelled.into()),
            imported => imported.map_err(refused),
        };
        let imported = self.workers.run(job).await?;
        Ok((self.save_edited(stored, imported.edited, revision).await?, imported.report))
    }

    pub async fn fit_times(&self, name: &str, jobs: Bytes) -> Result<(StoredShop, Fit)> {
        let stored = self.shop(name).await?;
        let shop = stored.shop.clone();
        let fit = move |_: &_| Fit::new(&shop, &jobs).map_err(|cause| refused(format_args!("the jobs: {cause}")));
        Ok((stored, self.workers.run(fit).await?))
    }

    /// Writes a fit's factors into the shop that it was made for.
    pub async fn save_fit(&self, stored: StoredShop, fit: Fit, revision: Option<u64>) -> Result<StoredShop> {
        let text = stored.text.clone();
        let edited = self.workers.run(move |_| fit.write(&text).map_err(refused)).await?;
        self.save_edited(stored, edited, revision).await
    }

    /// It is a conflict if the shop has changed since it was read here, or since the `revision` that the caller read.
    async fn save_edited(&self, old: StoredShop, edited: Edited, revision: Option<u64>) -> Result<StoredShop> {
        if revision.is_some_and(|revision| revision != old.revision) {
            return Err(StoreError::Conflict(old.name).into());
        }
        if edited.text == old.text {
            return Ok(old);
        }
        let write = Write::put(SHOPS, &old.name, edited.text.clone(), Expect::from_revision(Some(old.revision)));
        let revision = self.write_and_review(vec![write]).await?;
        Ok(StoredShop { name: old.name, text: edited.text, revision, shop: edited.shop.into() })
    }

    pub async fn delete_shop(&self, name: &str) -> Result<()> {
        let name = checked_name(name)?;
        self.store.as_ref().ok_or_else(|| unknown(name))?;
        match self.write_and_review(vec![Write::delete(SHOPS, name, Expect::Present)]).await {
            Err(Error::Store(StoreError::Conflict(_))) => Err(unknown(name)),
            deleted => deleted.map(drop),
        }
    }

    /// A hash of what a shop's file says. A review asks for it once for each plan.
    pub(super) async fn shop_content(&self, file: Bytes) -> Result<blake3::Hash> {
        let own = ModelId::of(&file);
        let work = self.workers.run(move |_| {
            let table = typed::text(&file).parse::<toml::Table>();
            Ok(ShopContent(blake3::hash(
                &table.map_or_else(|_| file.to_vec(), |it| serde_json::json!(it).to_string().into()),
            )))
        });
        Ok(self.cache.get_or((own, Artefact::derived::<ShopContent>(0, blake3::hash(&[]))), work).await?.0)
    }
}

struct ShopContent(blake3::Hash);

impl Weigh for ShopContent {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}
