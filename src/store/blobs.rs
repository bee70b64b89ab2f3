//! Where uploaded files lie: a folder, or an S3 bucket. Each is written once, under a name that is never used again.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::TryStreamExt;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key};
use object_store::prefix::PrefixStore;
use object_store::{ClientConfigKey, ObjectStore, ObjectStoreExt, RetryConfig};

use super::{ModelId, StoreError, StoreResult};

#[derive(Clone)]
pub enum Blobs {
    Folder(PathBuf),
    Bucket(Arc<dyn ObjectStore>),
}

/// The first two digits name a subfolder, so that none grows large.
fn relative_path(file: &str) -> String {
    format!("{}/{file}", file.get(..2).unwrap_or_default())
}

/// Whether a name starts with a model's id, as that of every stored file does.
fn is_stored_file(name: &str) -> bool {
    name.split('-').next().is_some_and(|id| id.parse::<ModelId>().is_ok())
}

/// Whether a folder of blobs has any stored file.
pub fn holds_files(folder: &Path) -> io::Result<bool> {
    for entry in walkdir::WalkDir::new(folder).follow_links(true).min_depth(2).max_depth(2) {
        match entry.map_err(io::Error::from) {
            Ok(entry) if entry.file_name().to_str().is_some_and(is_stored_file) => return Ok(true),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(false)
}

/// None for a file that is gone, or whose bytes the disk can no longer give.
fn unless_lost<T>(read: io::Result<T>) -> StoreResult<Option<T>> {
    /// ERROR_CRC, and EIO.
    const UNREADABLE: i32 = if cfg!(windows) { 23 } else { 5 };
    match read {
        Err(error) if error.kind() == ErrorKind::NotFound || error.raw_os_error() == Some(UNREADABLE) => Ok(None),
        read => Ok(Some(read?)),
    }
}

pub async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> io::Result<T> + Send + 'static) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}

/// Makes a folder's entries durable. Windows cannot open a folder to flush it, and NTFS journals them.
pub fn flush(folder: &Path) -> io::Result<()> {
    if cfg!(windows) {
        return Ok(());
    }
    match File::open(folder)?.sync_all() {
        // Some file systems, such as a mounted Windows share, cannot flush a folder either.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        flushed => flushed,
    }
}

fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = File::options();
    // On Windows a file has its folder's access list.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create(true).truncate(true).open(path)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    // Its subfolder and the folder of blobs may both be new, so the data directory is flushed too.
    path.ancestors().skip(1).take(3).try_for_each(flush)
}

impl Blobs {
    /// From `s3://bucket/prefix?setting=value`, over the settings in `AWS_*` variables.
    pub fn bucket(url: &str) -> StoreResult<Self> {
        Self::bucket_over(AmazonS3Builder::from_env(), url)
    }

    fn bucket_over(builder: AmazonS3Builder, url: &str) -> StoreResult<Self> {
        // Secret keys have plus signs, which a query would read as spaces.
        let url = reqwest::Url::parse(&url.replace('+', "%2B")).ok().filter(|url| url.scheme() == "s3");
        let Some((url, bucket)) = url.as_ref().and_then(|url| Some((url, url.host_str()?))) else {
            return Err(StoreError::MalformedBlobUrl);
        };
        let retry = RetryConfig { max_retries: 4, retry_timeout: Duration::from_secs(30), ..Default::default() };
        // Files go one at a time, and not every S3 has the call that deletes many.
        let mut builder = builder.with_bucket_name(bucket).with_retry(retry).with_disable_bulk_delete(true);
        builder = builder.with_config(Key::Client(ClientConfigKey::Timeout), "10m");
        builder = builder.with_config(Key::Client(ClientConfigKey::ConnectTimeout), "5s");
        for (setting, value) in url.query_pairs() {
            let unknown = |_| StoreError::UnknownBlobSetting { setting: setting.to_string() };
            builder = builder.with_config(setting.parse().map_err(unknown)?, value);
        }
        let given = |key| builder.get_config_value(&key);
        // With neither, the library would ask whatever answers at the cloud's instance-metadata address.
        if given(Key::AccessKeyId).is_none() && given(Key::WebIdentityTokenFile).and(given(Key::RoleArn)).is_none() {
            return Err(StoreError::NoBucketCredentials);
        }
        let allows_http = given(Key::S3Endpoint).or(given(Key::Endpoint)).is_some_and(|url| url.starts_with("http://"));
        let prefix = object_store::path::Path::from_url_path(url.path()).map_err(object_store::Error::from)?;
        Ok(Self::Bucket(Arc::new(PrefixStore::new(builder.with_allow_http(allows_http).build()?, prefix))))
    }

    /// A write that fails may leave a part of the file.
    pub async fn put(&self, file: &str, bytes: Bytes) -> StoreResult<()> {
        match self {
            Self::Folder(folder) => {
                let path = folder.join(relative_path(file));
                Ok(off_thread(move || write_durably(&path, &bytes)).await?)
            }
            Self::Bucket(bucket) => Ok(bucket.put(&relative_path(file).into(), bytes.into()).await.map(drop)?),
        }
    }

    pub async fn get(&self, file: &str) -> StoreResult<Option<Bytes>> {
        match self {
            Self::Folder(folder) => {
                unless_lost(tokio::fs::read(folder.join(relative_path(file))).await.map(Bytes::from))
            }
            Self::Bucket(bucket) => match bucket.get(&relative_path(file).into()).await {
                Err(object_store::Error::NotFound { .. }) => Ok(None),
                found => Ok(Some(found?.bytes().await?)),
            },
        }
    }

    pub async fn has(&self, file: &str) -> StoreResult<bool> {
        match self {
            Self::Folder(folder) => Ok(tokio::fs::try_exists(folder.join(relative_path(file))).await?),
            Self::Bucket(bucket) => match bucket.head(&relative_path(file).into()).await {
                Err(object_store::Error::NotFound { .. }) => Ok(false),
                found => Ok(found.map(|_| true)?),
            },
        }
    }

    /// The hash of a file, which is never in memory whole.
    pub async fn hash(&self, file: &str) -> StoreResult<Option<ModelId>> {
        let mut hasher = blake3::Hasher::new();
        match self {
            Self::Folder(folder) => {
                let path = folder.join(relative_path(file));
                unless_lost(off_thread(move || Ok(hasher.update_reader(File::open(path)?)?.finalize().into())).await)
            }
            Self::Bucket(bucket) => {
                let mut pieces = match bucket.get(&relative_path(file).into()).await {
                    Err(object_store::Error::NotFound { .. }) => return Ok(None),
                    found => found?.into_stream(),
                };
                while let Some(piece) = pieces.try_next().await? {
                    hasher.update(&piece);
                }
                Ok(Some(hasher.finalize().into()))
            }
        }
    }

    /// Whether any model's file is here. Other stores may lie under longer prefixes of a bucket, and do not count.
    pub async fn holds_files(&self) -> StoreResult<bool> {
        let bucket = match self.clone() {
            Self::Folder(folder) => return Ok(off_thread(move || holds_files(&folder)).await?),
            Self::Bucket(bucket) => bucket,
        };
        let subfolders = bucket.list_with_delimiter(None).await?.common_prefixes;
        for subfolder in subfolders.iter().filter(|subfolder| subfolder.as_ref().len() == 2) {
            let files = bucket.list_with_delimiter(Some(subfolder)).await?.objects;
            if files.iter().any(|file| file.location.filename().is_some_and(is_stored_file)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub async fn remove(&self, file: &str) -> StoreResult<()> {
        match self {
            Self::Folder(folder) => match tokio::fs::remove_file(folder.join(relative_path(file))).await {
                Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
                removed => Ok(removed?),
            },
            Self::Bucket(bucket) => match bucket.delete(&relative_path(file).into()).await {
                Err(object_store::Error::NotFound { .. }) => Ok(()),
                removed => Ok(removed?),
            },
        }
    }

    /// A listing, unlike a read, tells a missing bucket from a missing file.
    pub async fn ping(&self) -> StoreResult<()> {
        match self {
            Self::Folder(folder) => Ok(tokio::fs::metadata(folder.parent().unwrap_or(folder)).await.map(drop)?),
            Self::Bucket(bucket) => Ok(bucket.list_with_delimiter(Some(&"ping".into())).await.map(drop)?),
        }
    }

    /// Format 1 wrote each upload under a temporary name first, and a crash left it there.
    pub async fn remove_temporary_files(&self) -> StoreResult<()> {
        let Self::Folder(folder) = self.clone() else { return Ok(()) };
        let remove = move || {
            let entries = walkdir::WalkDir::new(folder).min_depth(2).max_depth(2).into_iter().flatten();
            let mut temporary = entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(b".tmp"));
            temporary.try_for_each(|entry| fs::remove_file(entry.path()))
        };
        Ok(off_thread(remove).await?)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use axum::http::StatusCode;
    use axum::http::request::Parts;

    use super::*;

    /// Making a client sends nothing.
    fn refusal(url: &str) -> Option<String> {
        Blobs::bucket_over(AmazonS3Builder::new(), url).err().map(|error| error.to_string())
    }

    #[test]
    fn a_bucket_needs_a_sound_url_and_credentials_that_were_given() {
        let local = "s3://parts/a?endpoint=http://127.0.0.1:1&metadata_endpoint=http://127.0.0.1:1";
        assert!(refusal(local).unwrap().contains("AWS_ACCESS_KEY_ID"));
        assert!(refusal(&format!("{local}&role_arn=a")).unwrap().contains("AWS_ACCESS_KEY_ID"));
        assert!(refusal(&format!("{local}&regoin=a")).unwrap().contains("`regoin`"));
        assert!(refusal("parts/a").unwrap().contains("s3://bucket/prefix"));
        assert_eq!(refusal(&format!("{local}&access_key_id=a&secret_access_key=b")), None);
    }

    #[tokio::test]
    async fn a_bucket_that_is_busy_is_asked_again_with_the_keys_as_they_were_written() {
        let (log, mut requests) = tokio::sync::mpsc::unbounded_channel();
        let count = Arc::new(AtomicUsize::new(0));
        let every_other = async move |head: Parts, _: Bytes| {
            assert!(head.headers["authorization"].to_str().unwrap().contains("Credential=a+b/"));
            log.send(format!("{} {}", head.method, head.uri)).unwrap();
            let status = [StatusCode::SERVICE_UNAVAILABLE, StatusCode::OK][count.fetch_add(1, SeqCst) % 2];
            (status, [("etag", "1")])
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let endpoint = listener.local_addr().unwrap();
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(every_other)).into_future());

        let url = format!("s3://parts/live?endpoint=http://{endpoint}&access_key_id=a+b&secret_access_key=dummy");
        let blobs = Blobs::bucket_over(AmazonS3Builder::new(), &url).unwrap();
        blobs.put("abc", "file".into()).await.unwrap();
        blobs.remove("abc").await.unwrap();
        for method in ["PUT", "PUT", "DELETE", "DELETE"] {
            assert_eq!(requests.try_recv().unwrap(), format!("{method} /parts/live/ab/abc"));
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_folder_that_cannot_be_read_is_not_taken_for_an_empty_one() {
        let folder = tempfile::tempdir().unwrap();
        let blobs = folder.path().join("blobs");
        assert!(!super::holds_files(&blobs).unwrap());
        std::os::unix::fs::symlink(&blobs, &blobs).unwrap();
        assert!(super::holds_files(&blobs).is_err());
    }
}
