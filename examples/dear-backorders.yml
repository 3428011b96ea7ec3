# A top-level key applies to every notebook that has that parameter.
backorder_cost: 50
holding_cost: 1
