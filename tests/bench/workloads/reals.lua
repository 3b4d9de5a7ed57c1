local inside, area = 0, 0.0
for row = 0, 299 do
  for column = 0, 299 do
    local cr, ci, x, y, n = column / 100.0 - 2, row * 0.01 - 1.5, 0.0, 0.0, 0
    while n < 200 and x * x + y * y <= 4.0 do
      x, y, n = x * x - y * y + cr, 2 * x * y + ci, n + 1
    end
    if n == 200 then inside = inside + 1 end
  end
end
for i = 1, 3000000 do local x = (i - 0.5) / 3000000; area = area + 4.0 / (1.0 + x * x) end
print(inside .. " " .. math.floor(area))
