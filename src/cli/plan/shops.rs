//! `sidecad shops`.

use std::path::PathBuf;

use super::fit_times::FitTimes;
use super::import_tools::ImportTools;
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::refusal::{Outcome, Refusal};
use crate::cli::{files, print};
use crate::server::proto::shop_service_client::ShopServiceClient;
use crate::server::proto::{DeleteShopRequest, GetShopRequest, ListShopsRequest, SaveShopRequest, Shop};

#[derive(clap::Subcommand)]
pub enum Shops {
    /// List the shops
    List,
    /// Print a shop's file, to edit it
    Show {
        #[arg(default_value = "default")]
        name: String,
    },
    /// Check a shop's file and store it; one named `default` takes the built-in shop's place
    Save {
        name: String,
        file: PathBuf,
        /// Refuse if the stored shop is no longer at this revision
        #[arg(long, value_name = "N")]
        if_revision: Option<u64>,
    },
    /// Add the tools of a Fusion or FreeCAD library to a shop
    ImportTools(ImportTools),
    /// Fit the machines' time factors to the real minutes of finished jobs
    Fit(FitTimes),
    /// Delete a stored shop
    Delete { name: String },
}

impl Shops {
    pub async fn run(self, options: &Options) -> Outcome {
        let stores = matches!(self, Self::Save { .. } | Self::ImportTools(_) | Self::Fit(FitTimes { save: true, .. }));
        let client = Client::connect(options, if stores { Access::Write } else { Access::Read }).await?;
        let mut shops = ShopServiceClient::new(client.transport());
        match self {
            Self::List => {
                let reply = shops.list_shops(ListShopsRequest {}).await?;
                print::reply(options, reply.get_ref(), |reply, _| list(&reply.shops))
            }
            Self::Show { name } => {
                let reply = shops.get_shop(GetShopRequest { name }).await?;
                print::reply(options, reply.get_ref(), |reply, _| {
                    reply.shop.as_ref().map(|shop| shop.toml.clone()).unwrap_or_default()
                })
            }
            Self::Save { name, file, if_revision } => {
                let request = SaveShopRequest { name, file: files::load(&file)?.into(), revision: if_revision };
                let reply = shops
                    .save_shop(request)
                    .await
                    .map_err(|status| Refusal::about(file.display(), status.message()))?;
                print::reply(options, reply.get_ref(), |reply, _| list(reply.shop.as_slice()))
            }
            Self::ImportTools(command) => command.run(&client, options).await,
            Self::Fit(command) => command.run(&client, options).await,
            Self::Delete { name } => {
                let reply = shops.delete_shop(DeleteShopRequest { name }).await?;
                print::reply(options, reply.get_ref(), |_, _| String::new())
            }
        }
    }
}

fn list(shops: &[Shop]) -> String {
    let row = |shop: &Shop| {
        let revision = if shop.revision == 0 { "built in".into() } else { shop.revision.to_string() };
        [shop.name.clone(), revision, shop.machines.join(" ")]
    };
    print::table(["Shop", "Revision", "Machines"], shops.iter().map(row))
}
