"""The forecast behind the advice. Read the files in this order:

order_lines   the records as arrays, with their units, products and due dates
hazard_rates  a record's chance of a win, by its age or by the time left until it is due
bulk_imports  how far to believe a sudden flood of records
arrival_rates how fast new records will open, with a trend if one has proved to last
pipeline      equation (5) with those chances: the demand that the records imply
levels        how far to trust that forecast, and the safety stock that its errors call for
baselines     the simple rules that a backtest compares with

Arrays have a row for each period and a column for each product. A forecast has one more row, for
the coming period. Row t uses only what was known when period t began, so one array serves both
the advice and its backtest.
"""
