//! Runs the real window on a display of its own, and works it with real pointer and key events.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only a window that has stopped ever takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub type Pixel = [f64; 2];

/// A plump oval in the middle of the stage.
pub const BODY: [Pixel; 9] = [
    [430., 300.],
    [480., 235.],
    [620., 215.],
    [760., 235.],
    [810., 300.],
    [760., 365.],
    [620., 385.],
    [480., 365.],
    [431., 304.],
];

/// Stops its process when it is dropped.
pub struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

/// Starts a display, and gives its name.
pub fn new_display() -> (Running, String) {
    let mut server = Command::new("Xvfb")
        .args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp"])
        .stdout(Stdio::piped())
        .spawn()
        .map(Running)
        .expect("Xvfb");
    let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, format!(":{number}"))
}

pub struct Window {
    app: Running,
    _server: Running,
    display: String,
    status: PathBuf,
}

impl Window {
    /// Opens `file` for a user who has seen the guide, and keeps all that the app writes in the same folder.
    pub fn open(file: &Path) -> Self {
        let data = file.with_file_name(".data/doodlebone");
        std::fs::create_dir_all(&data).unwrap();
        std::fs::write(data.join("guided"), "").unwrap();
        Self::open_as_it_is(file)
    }

    pub fn open_as_it_is(file: &Path) -> Self {
        let (server, display) = new_display();
        let (folder, status) = (file.parent().unwrap(), file.with_file_name("status.json"));
        drop(std::fs::remove_file(&status));
        let mut app = Command::new(env!("CARGO_BIN_EXE_doodlebone"));
        app.arg(file)
            .current_dir(folder)
            .env("HOME", folder)
            .arg("--status")
            .arg(&status)
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_RUNTIME_DIR", folder)
            .env("XDG_DATA_HOME", folder.join(".data"));
        let window = Self { app: Running(app.spawn().unwrap()), _server: server, display, status };
        window.wait("the first frames", |status| status["frame"].as_u64() >= Some(2));
        window.send("search --sync --onlyvisible --name Doodlebone windowfocus --sync");
        window
    }

    /// Runs a chain of xdotool commands.
    pub fn send(&self, commands: &str) {
        assert!(
            Command::new("xdotool")
                .args(commands.split_whitespace())
                .env("DISPLAY", &self.display)
                .status()
                .expect("xdotool")
                .success()
        );
    }

    /// The window's status, once no work is pending and `holds` is true of it.
    #[track_caller]
    pub fn wait(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let start = Instant::now();
        loop {
            let status: Value =
                std::fs::read(&self.status).map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap());
            if status["busy"] == false && holds(&status) {
                return status;
            }
            assert!(start.elapsed() < PATIENCE, "waited in vain for {what}: {status}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Presses at the first point and moves through the others, without letting go.
    pub fn hold(&self, points: &[Pixel]) {
        let mut commands = format!("mousemove {:.0} {:.0} mousedown 1", points[0][0], points[0][1]);
        for pair in points.windows(2) {
            for step in 1..=6 {
                let [x, y] = [0, 1].map(|axis| pair[0][axis] + (pair[1][axis] - pair[0][axis]) * f64::from(step) / 6.0);
                commands += &format!(" mousemove {x:.0} {y:.0}");
            }
        }
        self.send(&commands);
    }

    pub fn drag(&self, points: &[Pixel]) {
        self.hold(points);
        self.send("mouseup 1");
    }

    /// Lets the window take in all that has been sent, and the panels come to rest.
    pub fn settle(&self) -> Value {
        let frame = self.wait("the window", |_| true)["frame"].as_u64().unwrap();
        self.wait("a few frames", |status| {
            // An idle window draws only when something happens.
            self.send("key F9");
            status["frame"].as_u64() > Some(frame + 4)
        })
    }

    #[track_caller]
    pub fn click(&self, name: &str) {
        self.wait(name, |status| status["controls"][name].is_array());
        let [x, y] = pixel(&self.settle()["controls"][name]);
        self.send(&format!("mousemove {x:.0} {y:.0} click 1"));
    }

    /// Clicks a tab or a tool, and waits until it is in use.
    #[track_caller]
    pub fn choose(&self, button: &str, tool: &str) {
        self.click(button);
        self.wait(tool, |status| status["tool"] == tool);
    }

    /// Accepts the name that the file dialog suggests, and waits for that file.
    #[track_caller]
    pub fn confirm_dialog(&self, file: &Path) {
        self.wait("the dialog", |status| status["dialog"] == true);
        self.wait("the file", |status| {
            if status["dialog"] == true {
                self.send("key Return sleep 0.3");
            }
            file.exists()
        });
    }

    /// Opens the only file that the dialog offers.
    #[track_caller]
    pub fn pick_in_dialog(&self, name: &str) {
        self.wait("the dialog", |status| status["dialog"] == true);
        self.wait(name, |status| {
            if status["dialog"] == true {
                self.send("sleep 0.5 key Down sleep 0.3 key Return sleep 0.3");
            }
            status["dialog"] == false
        });
    }

    /// Waits until a whole second passes without a frame.
    pub fn wait_until_idle(&self) {
        self.wait("an idle window", |status| {
            std::thread::sleep(Duration::from_secs(1));
            self.wait("the window", |_| true)["frame"] == status["frame"]
        });
    }

    /// The most memory that the app has held, in MB.
    pub fn peak_memory(&self) -> f64 {
        let about = std::fs::read_to_string(format!("/proc/{}/status", self.app.0.id())).unwrap();
        let kilobytes = about.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
        kilobytes.expect("the app has stopped").parse::<f64>().unwrap() * 1024.0 / 1e6
    }

    /// The colour on the screen.
    pub fn colour_at(&self, [x, y]: Pixel) -> [u8; 3] {
        let crop = format!("1x1+{x:.0}+{y:.0}");
        let shot = Command::new("import")
            .args(["-window", "root", "-crop", &crop, "-depth", "8", "rgb:-"])
            .env("DISPLAY", &self.display)
            .output()
            .expect("ImageMagick");
        shot.stdout.try_into().unwrap()
    }
}

pub fn pixel(value: &Value) -> Pixel {
    [0, 1].map(|axis| value[axis].as_f64().unwrap())
}

pub fn part_count(status: &Value) -> usize {
    status["parts"].as_array().unwrap().len()
}

/// How far from a pixel a part's nearest joint is drawn, and where.
pub fn nearest_joint(status: &Value, part: usize, to: Pixel) -> (f64, Pixel) {
    let joints = status["parts"][part]["joints"].as_array().into_iter().flatten().map(pixel);
    joints
        .map(|joint| ((joint[0] - to[0]).hypot(joint[1] - to[1]), joint))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((f64::INFINITY, to))
}
