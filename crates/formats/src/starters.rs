//! The creatures that come with the program.

use doodlebone_creature::Document;

use crate::{Cause, Recipe};

#[derive(Debug, Clone, Copy)]
pub struct Starter {
    pub name: &'static str,
    recipe: &'static str,
}

macro_rules! starters {
    ($($name:literal => $file:literal,)*) => {
        pub const STARTERS: &[Starter] = &[$(Starter { name: $name, recipe: include_str!(concat!("../../../assets/starters/", $file)) },)*];
    };
}

starters! {
    "Camel" => "camel.json",
    "Dinosaur" => "dinosaur.json",
    "Octopus" => "octopus.json",
    "Bird" => "bird.json",
    "Fish" => "fish.json",
    "Person" => "person.json",
    "Cat" => "cat.json",
    "Elephant" => "elephant.json",
    "Snail" => "snail.json",
}

impl Starter {
    pub fn recipe(&self) -> Result<Recipe, Cause> {
        Recipe::parse(self.recipe.as_bytes())
    }

    pub fn build(&self) -> Result<Document, Cause> {
        Ok(self.recipe()?.run()?.0)
    }
}
