//! Building, reading and keeping what the rows of thumbnails show.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use doodlebone_creature::{Document, Part};
use doodlebone_formats::{Format, Lender, Recent, STARTERS, user_folder};
use doodlebone_geometry::{Progress, SurfaceIndex, SurfacePoint, Vec3};
use doodlebone_paint::{Picture, weight_colour};
use doodlebone_platform::time::UNIX_EPOCH;
use doodlebone_platform::{shared, storage};
use doodlebone_transfer::{Fit, Source, Tags};
use serde::{Deserialize, Serialize};

use crate::{Job, message};

/// Twice the size at which they are shown, for sharp screens.
pub const THUMBNAIL_SIDE: usize = 168;
const THUMBNAIL_YAW: f64 = 0.45;
/// How many recent creatures are offered.
pub const MOST_RECENT: usize = 6;
const NO_HOME: &str = "there is no home folder to keep things in";

/// Each gives some thumbnails, and a message for any that could not be made.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub enum GalleryJob {
    /// By its place among [`STARTERS`].
    Starter(usize),
    /// The creatures of earlier runs.
    Recent,
    /// One that has just left the stage, with its file if it is saved.
    Remember(Document, Option<PathBuf>),
    /// All that is on the shelf.
    Shelf,
    /// Puts a part on the shelf.
    Keep(Part),
    /// The rigs that come with the program.
    StarterRigs,
    /// Those in the user's library.
    OwnRigs,
    /// Puts a part's rig in the library.
    Lend(Part),
    /// Puts a file's rig in the library.
    LendFile(PathBuf),
    /// A library's candidates for one piece of a tagged part, the best first.
    Candidates(Part, usize, #[serde(with = "shared")] Vec<Arc<Source>>),
}

/// A picture of something, and the way to it.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Thumbnail {
    /// Empty for unsaved work.
    pub name: String,
    /// [`THUMBNAIL_SIDE`] pixels square.
    pub picture: Picture,
    /// Where it is kept.
    pub file: Option<PathBuf>,
    /// If it is a rig in the library.
    #[serde(with = "shared")]
    pub source: Option<Arc<Source>>,
    /// As a saved file, which takes a tenth of the room. Empty if only the picture is needed.
    packed: Vec<u8>,
}

impl Job for GalleryJob {
    type Output = Vec<Result<Thumbnail, String>>;

    fn run(self, _: &Progress) -> Result<Self::Output, String> {
        let one = |thumbnail| vec![Ok(thumbnail)];
        Ok(match self {
            Self::Starter(index) => {
                let starter = STARTERS.get(index).ok_or("there is no such starter")?;
                one(Thumbnail::holding(starter.name.into(), &starter.build().map_err(message)?, None))
            }
            Self::Recent => recent().map(Ok).collect(),
            Self::Remember(document, file) => {
                one(Thumbnail::of_recent(&document, file.and_then(|file| storage::resolve(&file).ok())))
            }
            Self::Shelf => shelf(),
            Self::Keep(part) => one(keep(part)?),
            Self::StarterRigs => Lender::starters().iter().cloned().map(Thumbnail::of_lender).map(Ok).collect(),
            Self::OwnRigs => {
                let own = user_folder("library").and_then(|folder| Lender::read_folder(&folder).ok());
                let shown = |own: Result<_, _>| own.map(Thumbnail::of_lender).map_err(|why| format!("skipped {why}"));
                own.into_iter().flatten().map(shown).collect()
            }
            Self::Lend(part) => {
                one(lend(Lender::new(part.name.clone(), &part).map_err(|error| format!("{}: {error}", part.name))?)?)
            }
            Self::LendFile(file) => one(lend(Lender::read(&file).map_err(message)?)?),
            Self::Candidates(part, piece, sources) => candidates(&part, piece, &sources).unwrap_or_default(),
        })
    }
}

fn recent() -> impl Iterator<Item = Thumbnail> {
    let all = user_folder("drafts").map(|folder| Recent::all(&folder)).unwrap_or_default();
    let thumbnails = all.into_iter().filter_map(|Recent { file, is_saved }| {
        let document = doodlebone_formats::read(&file).ok()?.0;
        (!document.parts.is_empty() || !is_saved).then(|| Thumbnail::of_recent(&document, is_saved.then_some(file)))
    });
    thumbnails.take(MOST_RECENT)
}

fn shelf() -> Vec<Result<Thumbnail, String>> {
    let files = user_folder("shelf").and_then(|folder| doodlebone_formats::in_folder(&folder, &[Format::Saved]).ok());
    let read = |file: PathBuf| {
        let (document, _) = doodlebone_formats::read(&file).map_err(message)?;
        let name = document.parts.first().map(|part| part.name.clone()).unwrap_or_default();
        Ok(Thumbnail::holding(name, &document, Some(file)))
    };
    files.into_iter().flatten().map(read).collect()
}

fn keep(part: Part) -> Result<Thumbnail, String> {
    let folder = user_folder("shelf").ok_or(NO_HOME)?;
    storage::make_folder(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let since_1970 = UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
    let file = folder.join(format!("{since_1970}.{}", Format::Saved.extension()));
    let (name, document) = (part.name.clone(), Document { parts: vec![part], ..Document::default() });
    doodlebone_formats::write(&document, &file).map_err(message)?;
    Ok(Thumbnail::holding(name, &document, Some(file)))
}

fn lend(lender: Lender) -> Result<Thumbnail, String> {
    lender.kept_in(&user_folder("library").ok_or(NO_HOME)?).map(Thumbnail::of_lender).map_err(message)
}

fn candidates(part: &Part, piece: usize, sources: &[Arc<Source>]) -> Option<Vec<Result<Thumbnail, String>>> {
    let graft = part.graft.as_ref()?;
    let ranking = part.ranking(&graft.tags, sources, &Progress::default()).ok()?;
    let index = SurfaceIndex::new(&part.surface);
    Some(
        ranking.of(piece, graft.pairs).into_iter().map(|fit| Ok(Thumbnail::of_fit(fit, &index, &graft.tags))).collect(),
    )
}

impl Thumbnail {
    /// The creature itself, if it is held and not only pictured.
    pub fn document(&self) -> Option<Document> {
        doodlebone_formats::decode(&self.packed).ok()
    }

    fn new(name: String, document: &Document, file: Option<PathBuf>) -> Self {
        let picture = doodlebone_formats::thumbnail(document, THUMBNAIL_SIDE, THUMBNAIL_YAW);
        Self { name, picture, file, source: None, packed: Vec::new() }
    }

    fn holding(name: String, document: &Document, file: Option<PathBuf>) -> Self {
        let packed = doodlebone_formats::encode(document, Path::new("packed.doodlebone")).unwrap_or_default();
        Self { packed, ..Self::new(name, document, file) }
    }

    /// One that has a file is read again when it is chosen.
    fn of_recent(document: &Document, file: Option<PathBuf>) -> Self {
        match file.as_deref().and_then(Path::file_stem) {
            Some(stem) => Self::new(stem.display().to_string(), document, file),
            None => Self::holding(String::new(), document, None),
        }
    }

    fn of_lender(Lender { document, source, file }: Lender) -> Self {
        Self { source: Some(source.clone()), ..Self::new(source.name.clone(), &document, file) }
    }

    /// A piece as it is tailored to a part, coloured by its distance from that.
    fn of_fit(fit: &Fit, target: &SurfaceIndex, tags: &Tags) -> Self {
        /// The far end of the colours, in distances at which skins correspond.
        const FAR: f64 = 6.0;
        let (surface, left, far) = (fit.core(), tags.frame() * Vec3::x(), FAR * fit.near());
        let gap = |&point: &Vec3| target.nearest_within(point, far).map_or(1.0, |found| found.1 / far);
        let gaps: Vec<f64> = surface.positions.iter().map(gap).collect();
        let colour = |place: SurfacePoint| {
            let gap: f64 = place.shares(&surface).iter().map(|&(vertex, share)| gaps[vertex] * share).sum();
            weight_colour(0.25 + 0.75 * gap)
        };
        let yaw = THUMBNAIL_YAW + (-left.z).atan2(left.x);
        let picture = doodlebone_formats::portrait(vec![(surface.clone(), colour)], THUMBNAIL_SIDE, yaw);
        Self { name: fit.source.name.clone(), picture, file: None, source: None, packed: Vec::new() }
    }
}
