"""PyInstaller sees neither the solvers, which are loaded by name, nor what the kernels import."""

from PyInstaller.utils.hooks import collect_submodules

hiddenimports = collect_submodules("bnb", filter=lambda name: "_pyinstaller" not in name)
