"""Reading a hall from a CAD drawing in DXF. Only this package and the writer in `reports` import ezdxf."""
