# Rare crowds, customers who give notice, dear stock and a single order.
arrivals: {0: 0.7, 2: 0.1, 15: 0.2}
p: 0.55
r: 0.35
supply_lead_time: 4
demand_lead_time: 1
periods: 1
holding_cost: 6
backorder_cost: 4
unit_cost: 0.5
discount: 0.9
random_problems: 20
p_values: [0.2, 0.5, 0.8]
r_values: [0, 0.3]
