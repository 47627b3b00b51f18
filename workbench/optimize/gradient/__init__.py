"""The gradient methods of the GNU Scientific Library's manual."""
