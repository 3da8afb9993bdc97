"""What ccmu init makes of tables that nobody described.

`sheets` finds each table's header and describes its columns. `layouts` weighs every way to read
preferences from them. The modules here add the seats, rules and defaults. Read `starter.py` first.
"""
