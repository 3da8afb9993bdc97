from ccmu_cli.commands.main import run

run()
