"""Regional dikes: the annexes to Leidraad toetsen op veiligheid regionale waterkeringen (STOWA)."""
