//! The `doodlebone` command: parses its arguments, calls the library, and prints.

mod bar;
mod commands;
mod render;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand, ValueEnum};
use doodlebone_creature::Rigging;
use doodlebone_formats::Format;
use doodlebone_geometry::Vec3;
use doodlebone_motion::MotionKind;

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
    /// A recipe (.json), a picture (.png, .jpg, .svg), a mesh (.glb, .gltf, .fbx, .obj, .stl, .ply, .off) or a saved creature (.doodlebone)
    input: PathBuf,
    /// Its extension picks the format: .doodlebone, .glb, .gltf, .obj or .stl
    #[arg(short, long, value_name = "OUT", value_parser = |path: &str| with_format(&Format::WRITABLE, path))]
    output: PathBuf,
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

fn main() -> ExitCode {
    let arguments = Arguments::parse();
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
