"""The layouts of Open2Dprot's formats: the tables of fields, and the XSDs made from them."""
