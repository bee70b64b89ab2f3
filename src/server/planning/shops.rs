//! `ShopService`.

use sidecad_planning::shop::{fit, import};
use tonic::{Request, Response};

use crate::server::handlers::{Handlers, Reply};
use crate::server::proto::shop_service_server::ShopService;
use crate::server::proto::*;
use crate::service::planning::StoredShop;

#[tonic::async_trait]
impl ShopService for Handlers {
    async fn list_shops(&self, _: Request<ListShopsRequest>) -> Reply<ListShopsResponse> {
        let shops = self.service.shops().await?.into_iter().map(|shop| Shop { toml: String::new(), ..shop.into() });
        Ok(Response::new(ListShopsResponse { shops: shops.collect() }))
    }

    async fn get_shop(&self, request: Request<GetShopRequest>) -> Reply<GetShopResponse> {
        Ok(Response::new(GetShopResponse { shop: Some(self.service.shop(&request.get_ref().name).await?.into()) }))
    }

    async fn save_shop(&self, request: Request<SaveShopRequest>) -> Reply<SaveShopResponse> {
        let SaveShopRequest { name, file, revision } = request.into_inner();
        Ok(Response::new(SaveShopResponse { shop: Some(self.service.save_shop(&name, file, revision).await?.into()) }))
    }

    async fn import_tools(&self, request: Request<ImportToolsRequest>) -> Reply<ImportToolsResponse> {
        let ImportToolsRequest { name, files, material, replace, revision } = request.into_inner();
        let files = files.into_iter().map(|file| import::LibraryFile { name: file.name, content: file.content.into() });
        let options = import::ImportOptions { material: Some(material).filter(|name| !name.is_empty()), replace };
        let (shop, report) = self.service.import_tools(&name, files.collect(), options, revision).await?;
        Ok(Response::new(ImportToolsResponse {
            shop: Some(shop.into()),
            tools: report.tools.into_iter().map(Into::into).collect(),
            added_holders: report.holders,
        }))
    }

    async fn fit_times(&self, request: Request<FitTimesRequest>) -> Reply<FitTimesResponse> {
        let FitTimesRequest { name, jobs, save, revision } = request.into_inner();
        let (mut shop, fit) = self.service.fit_times(&name, jobs).await?;
        if save {
            shop = self.service.save_fit(shop, fit.clone(), revision).await?;
        }
        Ok(Response::new(FitTimesResponse {
            shop: Some(shop.into()),
            machines: fit.machines.into_iter().map(Into::into).collect(),
            skipped_lines: fit.skipped_lines.into_iter().map(|line| line as u32).collect(),
        }))
    }

    async fn delete_shop(&self, request: Request<DeleteShopRequest>) -> Reply<DeleteShopResponse> {
        self.service.delete_shop(&request.get_ref().name).await?;
        Ok(Response::new(DeleteShopResponse {}))
    }
}

impl From<StoredShop> for Shop {
    fn from(StoredShop { name, text, revision, shop }: StoredShop) -> Self {
        let machines = shop.machines.iter().map(|machine| machine.code.clone()).collect();
        Self {
            name,
            toml: text,
            revision,
            machines,
            materials: shop.materials.iter().map(|material| material.name.clone()).collect(),
        }
    }
}

impl From<import::ToolReport> for ImportedTool {
    fn from(import::ToolReport { name, outcome, notes }: import::ToolReport) -> Self {
        let outcome = match outcome {
            import::Outcome::Added => ImportOutcome::Added,
            import::Outcome::Updated => ImportOutcome::Updated,
            import::Outcome::Unchanged => ImportOutcome::Unchanged,
            import::Outcome::LeftOut => ImportOutcome::LeftOut,
            import::Outcome::Removed => ImportOutcome::Removed,
        };
        Self { name, outcome: outcome.into(), notes }
    }
}

impl From<fit::MachineFit> for MachineFit {
    fn from(fit::MachineFit { code, run, setup }: fit::MachineFit) -> Self {
        Self { code, run: run.map(Into::into), setup: setup.map(Into::into) }
    }
}

impl From<fit::FactorFit> for FactorFit {
    fn from(fit: fit::FactorFit) -> Self {
        Self {
            rows: fit.rows as u32,
            old_factor: fit.old,
            new_factor: fit.new,
            error_before: fit.error_before,
            error_after: fit.error_after,
            too_few_rows: fit.has_too_few_rows(),
        }
    }
}
