//! The `doodlebone` command: parses its arguments, calls the library, and prints.

mod bar;
mod batch;
mod commands;
mod render;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use doodlebone_creature::{Delivery, Engine, Rigging};
use doodlebone_formats::Format;
use doodlebone_geometry::Vec3;
use doodlebone_motion::MotionKind;

/// An edit makes and drops many large lists, for which the system's allocator asks the kernel afresh.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Draw a creature, and it is alive.
///
/// With no command, opens the window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// A saved creature, a mesh, a recipe or a picture to open. A .doodlebone that does not exist yet is where Ctrl+S saves
    file: Option<PathBuf>,
    /// Keep a description of the window's state in this JSON file, for scripts that drive it
    #[arg(long, value_name = "FILE.json")]
    status: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Build a creature from a recipe or a picture
    Make(Conversion),
    /// Give a mesh a skeleton and skin weights
    Rig {
        #[command(flatten)]
        job: Conversion,
        /// Keep the file's joints, names and clips, and compute only new weights
        #[arg(long)]
        keep_skeleton: bool,
        #[command(flatten)]
        borrowing: Borrowing,
    },
    /// Convert a saved creature or a rigged file
    Export(Conversion),
    /// Draw a picture or a loop, without opening a window
    Render {
        /// A saved creature, a mesh, a recipe or a picture
        input: PathBuf,
        /// A .png, or a .gif: of the first clip, or a turntable if there is none
        #[arg(short, long, value_name = "OUT", value_parser = |path: &str| with_format(&Format::RENDERED, path))]
        output: PathBuf,
        /// The clip to show. The name of a one-click motion will also do
        #[arg(long, value_name = "NAME")]
        clip: Option<String>,
        /// Go once round the creature
        #[arg(long)]
        turntable: bool,
    },
    /// Summarise a saved creature, a mesh or a recipe
    Inspect {
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
struct Conversion {
    /// A recipe (.json), a picture (.png, .jpg, .svg), a mesh (.glb, .gltf, .fbx, .obj, .stl, .ply, .off) or a saved creature (.doodlebone); or a folder of meshes and saved creatures
    input: PathBuf,
    /// Its extension picks the format: .doodlebone, .glb, .gltf, .fbx, .obj or .stl. For a folder, the folder to write in
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Get it ready for godot, unity, unreal, roblox, blender, web or bevy; or to print
    #[arg(long = "for", value_name = "ENGINE")]
    engine: Option<Engine>,
    /// The most triangles that it may have
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(4..=2_000_000))]
    triangles: Option<u32>,
    /// Its height, in metres
    #[arg(long, value_name = "METRES", value_parser = height)]
    height: Option<f64>,
    /// Make a walk's root travel, instead of playing on the spot
    #[arg(long)]
    root_motion: bool,
    /// Add a joint at the end of each limb, so that its last bone keeps its length
    #[arg(long)]
    tips: bool,
    /// For a folder: the extension to write. Without it, the engine's, or glb
    #[arg(long, value_name = "EXTENSION", value_parser = |name: &str| writable(&PathBuf::from(format!("OUT.{name}"))))]
    format: Option<Format>,
    /// Add a one-click motion as a clip: idle, walk, run, jump, dance, wave, swim or fly
    #[arg(long, value_name = "NAME")]
    motion: Vec<MotionKind>,
    /// Also write the time that each step took
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// The axis that points up in a mesh, if that is not y
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    up: Option<Axis>,
}

#[derive(Args, Default)]
struct Borrowing {
    /// Build the rig from the pieces of the rigged files in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "keep_skeleton")]
    library: Option<PathBuf>,
    /// Where the joints are, as {"pelvis": [x, y, z], ...}. Any that are left out are guessed. Without --library, your own library is used
    #[arg(long, value_name = "TAGS.json", conflicts_with = "keep_skeleton")]
    tags: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Axis {
    X,
    #[default]
    Y,
    Z,
    #[value(name = "-x")]
    MinusX,
    #[value(name = "-y")]
    MinusY,
    #[value(name = "-z")]
    MinusZ,
}

impl Axis {
    fn direction(self) -> Vec3 {
        Vec3::ith(self as usize % 3, if (self as usize) < 3 { 1.0 } else { -1.0 })
    }
}

fn with_format(formats: &'static [Format], argument: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(argument);
    Format::among(formats, &path).map(|_| path).map_err(|error| error.cause.to_string())
}

fn writable(path: &std::path::Path) -> Result<Format, String> {
    Format::among(&Format::WRITABLE, path).map_err(|error| error.cause.to_string())
}

fn height(argument: &str) -> Result<f64, String> {
    let height = argument.parse().map_err(|_| "it is not a number")?;
    Delivery { height: Some(height), ..Delivery::default() }.check().map(|()| height).map_err(|error| error.to_string())
}

impl Conversion {
    /// What OUT must be depends on the input, which clap cannot say.
    fn misuse(&self) -> Option<String> {
        let out = self.output.display();
        match (self.input.is_dir(), writable(&self.output)) {
            (true, Ok(_)) if !self.output.is_dir() => Some(format!(
                "the input is a folder, so OUT must be one too, not '{out}'; --format picks the extension"
            )),
            (false, Err(cause)) if self.input.exists() || self.input.extension().is_some() => {
                Some(format!("invalid value '{out}' for '--output <OUT>': {cause}"))
            }
            (false, Ok(_)) if self.format.is_some() => {
                Some("--format is only for a folder; OUT's extension picks a file's".into())
            }
            _ => None,
        }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(Command::Make(job) | Command::Export(job) | Command::Rig { job, .. }) = &arguments.command
        && let Some(misuse) = job.misuse()
    {
        Arguments::command().error(clap::error::ErrorKind::InvalidValue, misuse).exit();
    }
    if std::env::var_os("RUST_BACKTRACE").is_none() && arguments.command.is_some() {
        // A panic in a job is reported once, as an error.
        std::panic::set_hook(Box::new(|_| {}));
    }
    let outcome = match arguments.command {
        Some(Command::Make(job) | Command::Export(job)) => {
            commands::convert(&job, Rigging::Keep, &Borrowing::default())
        }
        Some(Command::Rig { job, keep_skeleton, borrowing }) => {
            commands::convert(&job, if keep_skeleton { Rigging::KeepSkeleton } else { Rigging::New }, &borrowing)
        }
        Some(Command::Render { input, output, clip, turntable }) => render::render(&input, &output, clip, turntable),
        Some(Command::Inspect { file, json }) => commands::inspect(&file, json),
        None => window::open(arguments.file, arguments.status),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

type Outcome = Result<(), Box<dyn std::error::Error>>;
