"""What ccmu init makes of tables. Every guess is stated, and a doubtful one is warned of."""
