points_per_minute:
  public: 500
  basic: 1000
  gold: 5000
  staff: 20000
