"""Points in, terrain, trees and buildings out. Coordinates and heights are metres."""
