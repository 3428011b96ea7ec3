"""Running the notebooks and rendering the site. Notebooks use `adi.publish.page`."""
